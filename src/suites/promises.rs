//! The promises that every kind of node keeps. The list of kinds makes one test of each promise for each kind, such as
//! `nodes::promises::blur::the_gpu_agrees_with_the_cpu`, so that one failure hides no other.

use std::collections::BTreeMap;

use fearless_simd::Level;

use super::case::Case;
use super::*;
use crate::eval::gpu_tolerance;
use crate::node::{FRAMES, Family, Kind, Output, Param, ParamType, PortType, Preset, Role, Value};
use crate::{Edit, Error, Monitor, World, nodes};

/// Declares a module with a test of every promise for the kind that has this name.
macro_rules! test_every_promise {
    ($kind:ident) => {
        $crate::suites::promises::test_every_promise!(
            $kind:
            the_declaration_is_complete,
            the_gpu_agrees_with_the_cpu,
            a_window_equals_that_part_of_the_whole,
            a_window_equals_that_part_of_the_whole_on_the_gpu,
            the_bytes_are_the_same_at_every_thread_count_and_vector_width,
            the_preview_is_the_build,
            it_evaluates_with_each_parameter_at_its_limits,
            it_evaluates_on_odd_worlds_and_the_smallest_grids,
            it_answers_ten_thousand_kilometres_out,
            it_is_saved_with_every_parameter_and_loads_to_the_same_bytes,
            it_plays_on_a_timeline_only_if_it_says_so,
            it_can_be_cancelled
        );
    };
    ($kind:ident: $($promise:ident),+) => {
        mod $kind {$(
            #[test]
            fn $promise() {
                $crate::suites::promises::$promise($crate::nodes::kind(stringify!($kind)).unwrap());
            }
        )+}
    };
}
pub(crate) use test_every_promise;

/// Returns what differences are measured against: the relief of heights, and 1 for masks and colours.
fn span(output: &Output, field: &Field) -> f64 {
    if output.port_type == PortType::Height { relief(field) } else { 1.0 }
}

pub fn the_declaration_is_complete(kind: &'static Kind) {
    assert!(kind.help.ends_with('.') && kind.method.ends_with('.') && !kind.outputs.is_empty());
    assert_eq!(nodes::kinds().iter().filter(|other| other.name == kind.name).count(), 1);
    if kind.family != Family::Generate && kind.outputs[0] == Output::HEIGHT {
        assert!(kind.input("mask").is_ok_and(|mask| mask.optional));
    }
    for param in &kind.params {
        let worlds = [World::default(), World::new([1.0; 2], 0), World::new([1e8, 4000.0], 0)];
        for value in worlds.map(|world| param.new_node_value(world)).iter().chain([&param.default]) {
            assert_eq!(param.accept(value).as_ref(), Ok(value), "{}", param.name);
        }
        let has_a_slider = matches!(
            param.param_type,
            ParamType::Float
                | ParamType::Integer
                | ParamType::Seed
                | ParamType::Range
                | ParamType::Position
                | ParamType::Curve
        );
        let slider_fits = param.limits.is_some_and(|own| own.hard[0] <= own.slider[0] && own.slider[1] <= own.hard[1]);
        assert!(param.help.ends_with('.') && slider_fits == has_a_slider, "{}", param.name);
        let is_a_length = param.param_type == ParamType::Float && param.unit == Some("m");
        assert!(is_a_length || !matches!(param.role, Some(Role::CellSize | Role::MeasuringScale)), "{}", param.name);
        if let Some(condition) = param.only_with {
            let chooser = kind.param(condition.param).unwrap();
            let has_the_choice =
                matches!(chooser.param_type, ParamType::Choice(choices) if choices.contains(&condition.choice));
            assert!(has_the_choice, "{}: there is no {condition:?}", param.name);
            assert!(chooser.only_with.is_none(), "{}: conditions cannot be chained", param.name);
        }
    }
    check_presets(kind);
}

fn check_presets(kind: &Kind) {
    let accepted_values = |preset: &Preset| -> BTreeMap<&str, Value> {
        let accept =
            |(name, value): (&'static str, Value)| match kind.param(name).and_then(|param| param.accept(&value)) {
                Ok(value) => (name, value),
                Err(cause) => panic!("{}: {cause}", preset.name),
            };
        preset.parsed_values().map(accept).collect()
    };
    for (index, preset) in kind.presets.iter().enumerate() {
        let (name, values) = (preset.name, accepted_values(preset));
        assert!(preset.help.ends_with('.') && !values.is_empty(), "{name}");
        assert_eq!(values.len(), preset.values.len(), "{name} sets a parameter twice");
        for earlier in &kind.presets[..index] {
            let earlier_values = accepted_values(earlier);
            assert!(values.keys().eq(earlier_values.keys()), "{name} and {} set different parameters", earlier.name);
            assert!(name != earlier.name && values != earlier_values, "{name} repeats {}", earlier.name);
        }
    }
}

pub fn the_gpu_agrees_with_the_cpu(kind: &'static Kind) {
    let (on_cpu, on_gpu) = (fresh_cpu(1 << 28), fresh_gpu(1 << 28));
    // The window is off the origin and the resolution is not 2^n + 1, so that signs and resampling are tried too.
    let request = || Request::new(300).window(Window::new(-21, 70, 250, 131));
    for case in Case::variants(kind) {
        for output in kind.outputs {
            let [expected, actual] = [&on_cpu, &on_gpu].map(|engine| case.evaluate(engine, output, request()));
            let (error, allowed) = (rms_difference(&expected, &actual), gpu_tolerance(kind) * span(output, &expected));
            assert!(error <= allowed, "{}, {}: off by {error}", case.title, output.name);
        }
    }
}

pub fn a_window_equals_that_part_of_the_whole(kind: &'static Kind) {
    for (case, resolution) in
        Case::variants(kind).into_iter().map(|case| (case, 200)).chain([(Case::quick(kind), 1025)])
    {
        let side = resolution as i32;
        let with_margin = Window::new(-40, -40, resolution + 80, resolution + 80);
        let parts = [
            Window::new(side / 3, side / 2, 37, 23),
            Window::new(-33, side - 9, 50, 31),
            Window::new(side - 1, 0, 1, 1),
        ];
        let (whole_engine, part_engine) = (fresh_cpu(1 << 28), fresh_cpu(1 << 28));
        for output in kind.outputs {
            let whole = case.evaluate(&whole_engine, output, Request::new(resolution).window(with_margin));
            for window in parts {
                let part = case.evaluate(&part_engine, output, Request::new(resolution).window(window));
                let is_equal = bits(part.samples()) == bits(&crop(&whole, window));
                assert!(is_equal, "{}, {} in {window:?}", case.title, output.name);
            }
        }
    }
}

pub fn a_window_equals_that_part_of_the_whole_on_the_gpu(kind: &'static Kind) {
    let (case, window) = (Case::quick(kind), Window::new(61, 40, 37, 23));
    let requests = [Request::new(129), Request::new(129).window(window)];
    let [whole, part] = requests.map(|request| case.evaluate(gpu(), &kind.outputs[0], request));
    assert!(bits(part.samples()) == bits(&crop(&whole, window)));
}

/// Returns the vector instruction sets that this processor has.
fn vector_levels() -> Vec<Level> {
    let best = Level::new();
    let mut levels = vec![Level::baseline(), best];
    #[cfg(target_arch = "x86_64")]
    levels.extend(best.as_sse4_2().map(Level::Sse4_2).into_iter().chain(best.as_avx2().map(Level::Avx2)));
    levels.dedup_by_key(|level| format!("{level:?}"));
    levels
}

pub fn the_bytes_are_the_same_at_every_thread_count_and_vector_width(kind: &'static Kind) {
    let cpus =
        vector_levels().into_iter().zip([1, 2, 3, 7]).map(|(level, threads)| Cpu::at_level(Some(threads), level));
    let engines: Vec<Engine> =
        cpus.chain([Cpu::new(Some(5))]).map(|cpu| Engine::assemble(cpu.unwrap(), None, 1 << 27)).collect();
    for case in Case::variants(kind) {
        for output in kind.outputs {
            let results: Vec<_> =
                engines.iter().map(|engine| bits(case.evaluate(engine, output, Request::new(263)).samples())).collect();
            assert!(results.iter().all(|result| *result == results[0]), "{}, {}", case.title, output.name);
        }
    }
}

pub fn the_preview_is_the_build(kind: &'static Kind) {
    let (case, engine) = (Case::new(kind), fresh_cpu(1 << 29));
    for output in kind.outputs {
        let [preview, build] = [513, 2049].map(|resolution| case.evaluate(&engine, output, Request::new(resolution)));
        let (error, span) = (rms_between(preview.samples(), &every_nth(&build, 4)), span(output, &build));
        assert!(error <= 0.01 * span, "{}: off by {error} in {span}", output.name);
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

/// The engine turns a sample that is not finite into an error, so success shows that nothing overflowed.
pub fn it_evaluates_with_each_parameter_at_its_limits(kind: &'static Kind) {
    let engines = [fresh_cpu(1 << 27), fresh_gpu(1 << 27)];
    let settings = kind.params.iter().flat_map(|param| extremes(param).into_iter().map(move |value| (param, value)));
    for case in settings.map(|(param, value)| Case::brief(kind).with(param, value)).chain([Case::brief(kind)]) {
        for (engine, output) in
            engines.iter().flat_map(|engine| kind.outputs.iter().map(move |output| (engine, output)))
        {
            let link = format!("out.{}", output.name).as_str().into();
            if let Err(error) = engine.evaluate(case.document.graph(), &link, &Request::new(33)) {
                // A parameter that describes a file cannot fit it at both of its limits.
                assert!(error.to_string().contains(".r32: "), "{}: {error}", case.title);
            }
        }
    }
}

pub fn it_evaluates_on_odd_worlds_and_the_smallest_grids(kind: &'static Kind) {
    let (mut case, engine) = (Case::brief(kind), fresh_cpu(1 << 28));
    for (size_m, resolution) in [([1.0, 1.0], 2), ([1e8, 1.0], 3), ([700.0, 9000.0], 40), ([1e8, 1e8], 17)] {
        case.edit(Edit::SetWorld(World::new(size_m, u64::MAX)));
        for output in kind.outputs {
            let link = format!("out.{}", output.name).as_str().into();
            let error = engine.evaluate(case.document.graph(), &link, &Request::new(resolution)).err();
            assert_eq!(error, None, "{} on a world of {size_m:?}", output.name);
        }
    }
}

pub fn it_answers_ten_thousand_kilometres_out(kind: &'static Kind) {
    let far = Window::new(-1_800_000, 1_800_000, 20, 20);
    let field = Case::quick(kind).evaluate(cpu(), &kind.outputs[0], Request::new(513).window(far));
    assert!(field.samples().iter().all(|sample| sample.abs() < 1e5), "{:?}", field.range());
}

pub fn it_is_saved_with_every_parameter_and_loads_to_the_same_bytes(kind: &'static Kind) {
    let (folder, engine) = (tempfile::tempdir().unwrap(), fresh_cpu(1 << 27));
    let path = folder.path().join("graph.ron");
    for mut case in Case::variants(kind) {
        let before = evaluate(&engine, case.document.graph(), Request::new(33));
        case.document.save(&path).unwrap();
        let (text, loaded) = (std::fs::read_to_string(&path).unwrap(), Graph::open(&path).unwrap());
        let own_text = &text[text.find(r#""out": ("#).unwrap()..];
        assert!(kind.params.iter().all(|param| own_text.contains(&format!("\"{}\": ", param.name))), "{}", case.title);
        assert_eq!(loaded.to_ron(), text);
        // No node has work to do, so the loaded graph has the same keys in the cache.
        let again = engine.evaluate(&loaded, &"out".into(), &Request::new(33)).unwrap();
        assert!(again.nodes.is_empty() && again.field == before, "{}", case.title);
    }
}

/// This tries the defaults, and each choice that gains or loses the timeline.
pub fn it_plays_on_a_timeline_only_if_it_says_so(kind: &'static Kind) {
    let at_defaults = Case::quick(kind);
    check_timeline(&at_defaults);
    for case in Case::variants(kind).iter().filter(|case| case.has_timeline() != at_defaults.has_timeline()) {
        check_timeline(case);
    }
}

/// A simulation starts from its input, and its frames are the same in whatever order they are played.
fn check_timeline(case: &Case) {
    let (kind, player) = (case.kind, fresh_cpu(1 << 28));
    let output = &kind.outputs[0];
    let frame = |engine: &Engine, number: u32| case.evaluate(engine, output, Request::new(129).frame(number));
    let result = case.evaluate(cpu(), output, Request::new(129));
    if !case.has_timeline() {
        return assert!(frame(cpu(), 1) == result, "{}", case.title);
    }
    for number in [13, 14, 6, 39, FRAMES] {
        assert!(frame(&player, number) == frame(cpu(), number), "{} in frame {number}", case.title);
    }
    let [start, middle, end] = [0, 20, FRAMES].map(|number| frame(&player, number));
    assert!(start != middle && middle != end && end == result);
    if !kind.inputs[0].optional {
        assert!(start == evaluate_port(cpu(), case.document.graph(), "first", Request::new(129)));
    }
}

/// A simulation is cancelled part-way, once it has reported progress. Other kinds are too quick for that, so they are
/// cancelled at their start.
pub fn it_can_be_cancelled(kind: &'static Kind) {
    let (case, monitor) = (Case::new(kind), Monitor::default());
    let (graph, request) = (case.document.graph(), Request::new(1025).monitor(&monitor));
    // The node's own share of the progress is the last.
    let own_start = 1.0 - 1.0 / graph.upstream("out").unwrap().len() as f32;
    if !case.has_timeline() {
        monitor.cancel();
    }
    let result = std::thread::scope(|scope| {
        let work = scope.spawn(|| cpu().evaluate(graph, &"out".into(), &request));
        while monitor.fraction() <= own_start && !work.is_finished() {
            std::thread::yield_now();
        }
        monitor.cancel();
        work.join().unwrap()
    });
    assert!(result.is_err_and(|error| error == Error::Cancelled) && monitor.fraction() < 1.0);
}
