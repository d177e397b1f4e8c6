//! The promises that every node keeps. A newly registered kind is picked up with no change here.

use fearless_simd::Level;

use super::*;
use crate::node::{FRAMES, Param, ParamType, Value};
use crate::{Document, Edit, World, nodes};

/// One node under test, called `out`, with rough ground on its required inputs.
struct Case {
    kind: &'static Kind,
    title: String,
    document: Document,
    _file: Ground,
}

impl Case {
    fn new(kind: &'static Kind) -> Self {
        let file = Ground::new(300, |x, y| 500.0 * (x / 900.0).sin() * (y / 1300.0).cos() + 0.05 * x);
        let sources = graph(
            r#""first": (kind: "noise"), "second": (kind: "noise", params: {"fractal": "billow", "seed": 1}),
            "weight": (kind: "noise", params: {"fractal": "ridged", "amplitude": 1, "octaves": 3, "seed": 2}),
            "tint": (kind: "color_ramp", inputs: {"height": "first"}),
            "stain": (kind: "color_ramp", params: {"gradient": "canyon"}, inputs: {"height": "weight"})"#,
        );
        let mut document = Document::new(sources);
        document.apply(Edit::Add { node: "out".into(), kind: kind.name.into(), at: [0.0; 2] }).unwrap();
        let path = Value::from(file.file.to_str().unwrap());
        let mut case = Self { kind, title: kind.name.to_owned(), document, _file: file };
        for (input, source) in
            kind.inputs.iter().filter(|input| !input.optional).zip(["first", "second"].iter().cycle())
        {
            let source = match input.port_type {
                PortType::Height => source,
                PortType::Mask => "weight",
                PortType::Color => "tint",
            };
            case.wire(source, input.name);
        }
        for param in kind.params.iter().filter(|param| param.param_type == ParamType::Path) {
            case.edit(Edit::Set { node: "out".into(), param: param.name.into(), value: path.clone() });
        }
        for param in &kind.params {
            let ParamType::Strokes(tools) = param.param_type else { continue };
            let stroke = |(tool, step): (&&str, u32)| {
                format!(
                    r#"("{tool}", 1900, [(2000, {}, 0.8), (7000, 6000, 700), (9000, 9100, -300)])"#,
                    3000 + 900 * step
                )
            };
            let value =
                Value::parse(&format!("[{}]", tools.iter().zip(0..).map(stroke).collect::<Vec<_>>().join(", ")));
            case.edit(Edit::Set { node: "out".into(), param: param.name.into(), value });
        }
        case
    }

    fn edit(&mut self, edit: Edit) {
        self.document.apply(edit).unwrap();
    }

    fn wire(&mut self, source: &str, input: &str) {
        self.edit(Edit::Connect { from: source.into(), node: "out".into(), input: input.into() });
    }

    fn with(mut self, param: &Param, value: Value) -> Self {
        self.title += &format!(" with {} = {value}", param.name);
        self.edit(Edit::Set { node: "out".into(), param: param.name.into(), value });
        self
    }

    /// Simulations work at a cell size in metres, so a smaller world makes them quick.
    fn on_world(mut self, size_m @ [side_m, _]: [f64; 2]) -> Self {
        if self.kind.family == Family::Simulate {
            self.edit(Edit::SetWorld(World::new(size_m, 1)));
            for param in &self.kind.params {
                let value = match (param.param_type, param.name) {
                    (ParamType::Position, _) => size_m.map(|side_m| side_m / 2.0).into(),
                    (_, "range_width") => (side_m / 6.0).into(),
                    _ => continue,
                };
                self.edit(Edit::Set { node: "out".into(), param: param.name.into(), value });
            }
        }
        self
    }

    /// So that one parameter at its limit does not meet the cost of all the others.
    fn brief(mut self) -> Self {
        for param in self.kind.params.iter().filter(|param| ["iterations", "lifespan", "grains"].contains(&param.name))
        {
            self.edit(Edit::Set { node: "out".into(), param: param.name.into(), value: 3.into() });
        }
        self.on_world([600.0, 40.0])
    }

    fn with_masks(mut self) -> Self {
        self.title += " with its masks";
        for input in self.kind.inputs.iter().filter(|input| input.optional) {
            self.wire(if input.port_type == PortType::Color { "stain" } else { "weight" }, input.name);
        }
        self
    }

    fn evaluate(&self, engine: &Engine, output: &Output, request: Request) -> Field {
        evaluate_port(engine, self.document.graph(), &format!("out.{}", output.name), request)
    }
}

fn at_defaults() -> impl Iterator<Item = Case> {
    nodes::kinds().iter().map(Case::new)
}

/// The defaults, each other choice in turn, and the defaults with every mask wired.
fn variants() -> impl Iterator<Item = Case> {
    nodes::kinds().iter().flat_map(|kind| {
        let choices = kind.params.iter().flat_map(move |param| {
            let choices = if let ParamType::Choice(choices) = param.param_type { choices } else { &[] };
            let others = choices.iter().map(|&choice| Value::from(choice)).filter(|choice| *choice != param.default);
            others.map(move |choice| Case::new(kind).with(param, choice))
        });
        let masked = kind.inputs.iter().any(|input| input.optional).then(|| Case::new(kind).with_masks());
        [Case::new(kind)].into_iter().chain(choices).chain(masked).map(|case| case.on_world([3000.0; 2]))
    })
}

fn quick_defaults() -> impl Iterator<Item = Case> {
    at_defaults().map(|case| case.on_world([3000.0; 2]))
}

fn span(output: &Output, field: &Field) -> f64 {
    if output.port_type == PortType::Height { relief(field) } else { 1.0 }
}

#[test]
fn the_gpu_agrees_with_the_cpu() {
    let (on_cpu, on_gpu) = (fresh_cpu(1 << 28), fresh_gpu(1 << 28));
    for case in variants() {
        let tolerance = if case.kind.family == Family::Simulate { 5e-3 } else { 1e-4 };
        // Off the origin, and at a size that is not 2^n + 1, so that resampling and signs are tried too.
        let request = || Request::new(300).window(Window::new(-21, 70, 250, 131));
        for output in case.kind.outputs {
            let [expected, actual] = [&on_cpu, &on_gpu].map(|engine| case.evaluate(engine, output, request()));
            let error = rms_difference(&expected, &actual);
            assert!(error <= tolerance * span(output, &expected), "{}.{}: off by {error}", case.title, output.name);
        }
    }
}

#[test]
fn a_window_equals_that_part_of_the_whole() {
    for (case, resolution) in variants().map(|case| (case, 200)).chain(quick_defaults().map(|case| (case, 1025))) {
        let side = resolution as i32;
        let around = Window::new(-40, -40, resolution + 80, resolution + 80);
        let parts = [
            Window::new(side / 3, side / 2, 37, 23),
            Window::new(-33, side - 9, 50, 31),
            Window::new(side - 1, 0, 1, 1),
        ];
        let (whole_engine, part_engine) = (fresh_cpu(1 << 28), fresh_cpu(1 << 28));
        for output in case.kind.outputs {
            let whole = case.evaluate(&whole_engine, output, Request::new(resolution).window(around));
            for window in parts {
                let part = case.evaluate(&part_engine, output, Request::new(resolution).window(window));
                assert!(
                    bits(part.samples()) == bits(&crop(&whole, window)),
                    "{}.{} in {window:?}",
                    case.title,
                    output.name
                );
            }
        }
    }
}

#[test]
fn on_the_gpu_too_a_window_equals_that_part_of_the_whole() {
    for case in quick_defaults() {
        let (output, window) = (&case.kind.outputs[0], Window::new(61, 40, 37, 23));
        let [whole, part] =
            [Request::new(129), Request::new(129).window(window)].map(|r| case.evaluate(gpu(), output, r));
        assert!(bits(part.samples()) == bits(&crop(&whole, window)), "{}", case.title);
    }
}

fn vector_levels() -> Vec<Level> {
    let best = Level::new();
    let mut levels = vec![Level::baseline(), best];
    #[cfg(target_arch = "x86_64")]
    levels.extend(best.as_sse4_2().map(Level::Sse4_2).into_iter().chain(best.as_avx2().map(Level::Avx2)));
    levels.dedup_by_key(|level| format!("{level:?}"));
    levels
}

#[test]
fn the_bytes_are_the_same_at_every_thread_count_and_vector_width() {
    let engines: Vec<Engine> = (vector_levels().into_iter().zip([1, 2, 3, 7]))
        .map(|(level, threads)| Engine::assemble(Cpu::at_level(Some(threads), level).unwrap(), None, 1 << 27))
        .chain([Engine::assemble(Cpu::new(Some(5)).unwrap(), None, 1 << 27)])
        .collect();
    for case in variants() {
        for output in case.kind.outputs {
            let results: Vec<_> =
                engines.iter().map(|engine| bits(case.evaluate(engine, output, Request::new(263)).samples())).collect();
            assert!(results.iter().all(|result| *result == results[0]), "{}.{}", case.title, output.name);
        }
    }
}

#[test]
fn the_preview_is_the_build() {
    let engine = fresh_cpu(1 << 29);
    for case in at_defaults() {
        for output in case.kind.outputs {
            let [preview, build] =
                [513, 2049].map(|resolution| case.evaluate(&engine, output, Request::new(resolution)));
            let (error, span) = (rms_between(preview.samples(), &every_nth(&build, 4)), span(output, &build));
            assert!(error <= 0.01 * span, "{}.{}: off by {error} in {span}", case.title, output.name);
        }
    }
}

fn extremes(param: &Param) -> Vec<Value> {
    let Some([min, max]) = param.limits.map(|limits| limits.hard) else { return vec![] };
    match param.param_type {
        ParamType::Range | ParamType::Position => vec![[min, max].into(), [max, min].into(), [max, max].into()],
        ParamType::Curve => vec![[[0.0, 1.0], [1e-6, 0.0], [1.0, 1.0]][..].into(), [[0.5, 0.5], [0.6, 0.5]][..].into()],
        _ => vec![min.into(), max.into()],
    }
}

#[test]
fn the_output_is_finite_at_each_limit() {
    let engines = [fresh_cpu(1 << 27), fresh_gpu(1 << 27)];
    for kind in nodes::kinds() {
        for param in &kind.params {
            for value in extremes(param) {
                let case = Case::new(kind).brief().with(param, value);
                for (engine, output) in
                    engines.iter().flat_map(|engine| kind.outputs.iter().map(move |output| (engine, output)))
                {
                    let link = format!("out.{}", output.name).as_str().into();
                    match engine.evaluate(case.document.graph(), &link, &Request::new(33)) {
                        Ok(result) => assert!(result.field.samples().iter().all(|h| h.is_finite()), "{}", case.title),
                        // A parameter that describes a file cannot fit it at both of its limits.
                        Err(error) => assert!(error.to_string().contains(".r32: "), "{}: {error}", case.title),
                    }
                }
            }
        }
    }
}

#[test]
fn odd_worlds_and_the_smallest_grids_are_no_trouble() {
    let engine = fresh_cpu(1 << 28);
    let worlds = [([1.0, 1.0], 2), ([1e8, 1.0], 3), ([700.0, 9000.0], 40), ([1e8, 1e8], 17)];
    for mut case in at_defaults().map(Case::brief) {
        for (size_m, resolution) in worlds {
            case.edit(Edit::SetWorld(World::new(size_m, u64::MAX)));
            for output in case.kind.outputs {
                let field = case.evaluate(&engine, output, Request::new(resolution));
                assert!(field.samples().iter().all(|h| h.is_finite()), "{} on {size_m:?}", case.title);
            }
        }
    }
}

#[test]
fn every_node_answers_ten_thousand_kilometres_out() {
    for case in quick_defaults() {
        let far = Window::new(-1_800_000, 1_800_000, 20, 20);
        let field = case.evaluate(cpu(), &case.kind.outputs[0], Request::new(513).window(far));
        assert!(field.samples().iter().all(|h| h.abs() < 1e5), "{}", case.title);
    }
}

#[test]
fn a_saved_graph_has_every_parameter_and_loads_to_the_same_bytes() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("graph.ron");
    let engine = fresh_cpu(1 << 27);
    for mut case in variants() {
        let before = evaluate(&engine, case.document.graph(), Request::new(33));
        case.document.save(&path).unwrap();
        let (text, loaded) = (std::fs::read_to_string(&path).unwrap(), Graph::open(&path).unwrap());
        let own_text = &text[text.find(r#""out": ("#).unwrap()..];
        assert!(
            case.kind.params.iter().all(|param| own_text.contains(&format!("\"{}\": ", param.name))),
            "{}",
            case.title
        );
        assert_eq!(loaded.to_ron(), text);
        let again = engine.evaluate(&loaded, &"out".into(), &Request::new(33)).unwrap();
        assert!(again.nodes.is_empty() && again.field == before, "{}", case.title);
    }
}

#[test]
fn a_simulation_starts_from_its_input_and_plays_in_any_order_to_its_result() {
    for case in quick_defaults().filter(|case| case.kind.family == Family::Simulate) {
        let (player, output) = (fresh_cpu(1 << 28), &case.kind.outputs[0]);
        let frame = |engine: &Engine, frame: u32| case.evaluate(engine, output, Request::new(129).frame(frame));
        for number in [13, 14, 6, 39, FRAMES] {
            assert!(frame(&player, number) == frame(cpu(), number), "{} in frame {number}", case.title);
        }
        let [start, middle, end] = [0, 20, FRAMES].map(|number| frame(&player, number));
        assert!(
            start != middle && middle != end && end == case.evaluate(cpu(), output, Request::new(129)),
            "{}",
            case.title
        );
        if !case.kind.inputs[0].optional {
            assert!(start == evaluate_port(cpu(), case.document.graph(), "first", Request::new(129)), "{}", case.title);
        }
    }
}

#[test]
fn every_simulation_reports_progress_and_can_be_cancelled_part_way() {
    for case in at_defaults().filter(|case| case.kind.family == Family::Simulate) {
        let monitor = crate::Monitor::default();
        let request = Request::new(1025).monitor(&monitor);
        // The node's own share of the progress is the last.
        let own_start = 1.0 - 1.0 / case.document.graph().upstream("out").unwrap().len() as f32;
        let result = std::thread::scope(|scope| {
            let work = scope.spawn(|| cpu().evaluate(case.document.graph(), &"out".into(), &request));
            while monitor.fraction() <= own_start && !work.is_finished() {
                std::thread::yield_now();
            }
            monitor.cancel();
            work.join().unwrap()
        });
        assert!(
            result.is_err_and(|error| error == crate::Error::Cancelled) && monitor.fraction() < 1.0,
            "{}",
            case.title
        );
    }
}

#[test]
fn declarations_are_complete() {
    for kind in nodes::kinds() {
        assert!(kind.help.ends_with('.') && kind.method.ends_with('.') && !kind.outputs.is_empty(), "{}", kind.name);
        assert_eq!(nodes::kinds().iter().filter(|other| other.name == kind.name).count(), 1);
        if kind.family != Family::Generate && kind.outputs[0] == Output::HEIGHT {
            assert!(kind.input("mask").is_ok_and(|mask| mask.optional), "{}", kind.name);
        }
        for param in &kind.params {
            assert_eq!(param.accept(&param.default).as_ref(), Ok(&param.default), "{}.{}", kind.name, param.name);
            let is_number = !matches!(
                param.param_type,
                ParamType::Choice(_)
                    | ParamType::Path
                    | ParamType::Switch
                    | ParamType::Strokes(_)
                    | ParamType::Color
                    | ParamType::Gradient
            );
            let slider_fits = param.limits.is_some_and(|l| l.hard[0] <= l.slider[0] && l.slider[1] <= l.hard[1]);
            assert!(param.help.ends_with('.') && slider_fits == is_number, "{}.{}", kind.name, param.name);
        }
    }
}
