use std::path::Path;
use std::sync::Arc;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::compute::{Adapter, Cpu};
use crate::suites::*;
use crate::{Document, Edit, Link, Value, World, nodes};

fn base_and_detail() -> Document {
    Document::open("example:base_and_detail").unwrap()
}

fn set(node: &str, param: &str, value: impl Into<Value>) -> Edit {
    Edit::Set { node: node.into(), param: param.into(), value: value.into() }
}

/// The names of the nodes that had to work, in alphabetical order.
fn computed(engine: &Engine, graph: &Graph) -> Vec<String> {
    let link = graph.output("height").cloned().unwrap_or("out".into());
    let reports = engine.evaluate(graph, &link, &Request::new(65)).unwrap().nodes;
    let mut names: Vec<String> = reports.into_iter().map(|report| report.name).collect();
    names.sort();
    names
}

#[test]
fn an_edit_recomputes_only_its_downstream() {
    for engine in [fresh_cpu(1 << 26), fresh_gpu(1 << 26)] {
        let mut document = base_and_detail();
        assert_eq!(computed(&engine, document.graph()).len(), 6);
        for (edit, expected) in [
            (set("result", "mode", "max"), &["result"][..]),
            (set("weight", "points", &[[0.0, 0.0], [1.0, 1.0]][..]), &["result", "scaled", "weight"]),
            (set("detail", "cutoff", 3000.0), &["detail", "result", "scaled"]),
            (set("rough", "seed", 5), &["detail", "result", "rough", "scaled"]),
            (set("base", "octaves", 2), &["base", "result", "scaled", "weight"]),
        ] {
            document.apply(edit).unwrap();
            assert_eq!(computed(&engine, document.graph()), expected);
        }
    }
}

#[test]
fn undo_redo_renaming_and_moving_recompute_nothing() {
    let (engine, mut document) = (fresh_cpu(1 << 26), base_and_detail());
    computed(&engine, document.graph());
    document.apply(set("rough", "amplitude", 9.0)).unwrap();
    computed(&engine, document.graph());
    let changes: [fn(&mut Document); 4] = [
        Document::undo,
        Document::redo,
        |document| document.apply(Edit::Rename { node: "rough".into(), to: "crags".into() }).unwrap(),
        |document| document.apply(Edit::Move { node: "base".into(), at: [5.0, 500.0] }).unwrap(),
    ];
    for change in changes {
        let before = document.revision();
        change(&mut document);
        assert_ne!(document.revision(), before);
        assert!(computed(&engine, document.graph()).is_empty());
    }
}

#[test]
fn a_changed_import_is_noticed_even_with_the_same_size_and_time() {
    let (engine, ground) = (fresh_cpu(1 << 26), Ground::new(65, |_, _| 1.0));
    let graph = ground.through("blur", "");
    let rewrite = |path: &Path, height: f32| {
        let modified = path.metadata().unwrap().modified().unwrap();
        std::fs::write(path, height.to_le_bytes().repeat(65 * 65)).unwrap();
        std::fs::File::options().write(true).open(path).unwrap().set_modified(modified).unwrap();
    };
    assert_eq!(computed(&engine, &graph), ["n0", "out"]);
    rewrite(&ground.file, 1.0);
    assert!(computed(&engine, &graph).is_empty());
    rewrite(&ground.file, 2.0);
    assert_eq!(computed(&engine, &graph), ["n0", "out"]);
    assert_eq!(evaluate(&engine, &graph, Request::new(65)).range(), [2.0, 2.0]);
}

#[test]
fn a_wider_margin_computes_only_the_missing_rim() {
    for engine in [fresh_cpu(1 << 26), fresh_gpu(1 << 26)] {
        let whole = evaluate(&engine, &single("noise", ""), Request::new(129));
        let blurred =
            engine.evaluate(&chain(&[("noise", ""), ("blur", "")]), &"out".into(), &Request::new(129)).unwrap();
        assert_eq!(blurred.nodes[0].samples, 161 * 161 - 129 * 129);
        let inner = Request::new(129).window(Window::new(3, 4, 50, 60));
        let served = engine.evaluate(&single("noise", ""), &"out".into(), &inner).unwrap();
        assert!(served.nodes.is_empty());
        assert_eq!(served.field.samples(), crop(&whole, served.field.grid().window));
    }
}

#[test]
fn the_cache_keeps_to_its_budget_and_drops_the_least_recently_used() {
    let budget = 3 * (65 * 65 * 5 + 256);
    let engine = fresh_cpu(budget);
    let is_computed = |seed: i32| !computed(&engine, &single("noise", &format!(r#""seed": {seed}"#))).is_empty();
    assert_eq!([1, 2, 3, 1, 4, 1, 3, 2].map(is_computed), [true, true, true, false, true, false, false, true]);
    assert!((1..=budget).contains(&engine.cached_bytes()));
}

#[test]
fn with_no_cache_a_ladder_of_forks_still_computes_each_node_once() {
    let rung = |i: i32| format!(r#""n{}": (kind: "combine", inputs: {{"a": "n{i}", "b": "n{i}"}}),"#, i + 1);
    let ladder = graph(&format!(r#""n0": (kind: "constant"), {}"#, (0..40).map(rung).collect::<String>()));
    let result = cpu().evaluate(&ladder, &"n40".into(), &Request::new(3)).unwrap();
    assert_eq!(result.field.range(), [2.0_f32.powi(40); 2]);
    assert!(result.nodes.iter().all(|node| node.samples == 9));
}

#[test]
fn a_chain_of_thousands_does_not_overflow_the_stack() {
    let links: Vec<(&str, &str)> =
        [("constant", "")].into_iter().chain([("normalize", r#""range": (5, 9)"#); 5000]).collect();
    assert_eq!(evaluate(&fresh_cpu(1 << 26), &chain(&links), Request::new(2)).range(), [5.0, 5.0]);
}

#[test]
fn a_grid_too_large_for_the_adapter_is_computed_in_windows() {
    let mut small = Adapter::find().unwrap().open().unwrap();
    small.max_plane_bytes = 140 * 140 * 4;
    let engine = Engine::assemble(Cpu::new(None).unwrap(), Some(Arc::new(small)), 1 << 26);
    let graph = chain(&[("noise", ""), ("normalize", ""), ("blur", "")]);
    assert_eq!(evaluate(&engine, &graph, Request::new(300)), evaluate(gpu(), &graph, Request::new(300)));
}

#[test]
fn a_cancelled_evaluation_stops_and_leaves_the_cache_sound() {
    let (engine, monitor) = (fresh_cpu(1 << 28), Monitor::default());
    let slow = chain(&[("noise", ""), ("thermal", r#""iterations": 500"#)]);
    let request = Request::new(513).monitor(&monitor);
    let result = std::thread::scope(|scope| {
        let work = scope.spawn(|| engine.evaluate(&slow, &"out".into(), &request));
        while monitor.fraction() <= 0.5 && !work.is_finished() {
            std::thread::yield_now();
        }
        monitor.cancel();
        work.join().unwrap()
    });
    assert_eq!(result.unwrap_err(), crate::Error::Cancelled);
    assert!(monitor.fraction() < 1.0);
    assert_eq!(evaluate(&engine, &slow, Request::new(513)), heights(&slow, 513));
}

#[test]
fn colours_and_later_outputs_have_their_own_planes() {
    let graph =
        graph(r#""in": (kind: "constant", params: {"value": 0.25}), "out": (kind: "splat", inputs: {"green": "in"})"#);
    let colour = heights(&graph, 2);
    assert_eq!(
        (colour.channels(), colour.samples().chunks(4).map(|plane| plane[3]).collect()),
        (4, vec![0.75, 0.25, 0.0, 0.0])
    );
    assert_eq!(evaluate_port(cpu(), &graph, "out.green", Request::new(2)).samples(), [0.25; 4]);
}

#[test]
fn a_broken_node_stops_only_what_needs_it() {
    let graph =
        graph(r#""good": (kind: "noise"), "bad": (kind: "blur"), "out": (kind: "blur", inputs: {"height": "bad"})"#);
    assert!(cpu().evaluate(&graph, &"good".into(), &Request::new(9)).is_ok());
    let error = cpu().evaluate(&graph, &"out".into(), &Request::new(9)).unwrap_err();
    assert_eq!(error.to_string(), r#"line 1: node "bad": input "height" is not wired"#);
}

#[test]
fn an_overflow_is_blamed_on_the_node_that_made_it() {
    let square = |i: i32| {
        format!(
            r#""n{}": (kind: "combine", params: {{"mode": "multiply"}}, inputs: {{"a": "n{i}", "b": "n{i}"}}),"#,
            i + 1
        )
    };
    let powers = graph(&format!(
        r#""n0": (kind: "constant", params: {{"value": 1e6}}), {}"#,
        (0..5).map(square).collect::<String>()
    ));
    for engine in [cpu(), gpu()] {
        let error = engine.evaluate(&powers, &"n5".into(), &Request::new(9)).unwrap_err();
        assert_eq!(error.to_string(), r#"node "n3": its values are too large to hold"#);
    }
}

#[test]
fn absurd_windows_are_refused() {
    for window in [Window::new(0, 0, 0, 5), Window::new(i32::MAX, 0, 5, 5), Window::new(0, 0, 1 << 29, 1 << 29)] {
        assert!(cpu().evaluate(&single("noise", ""), &"out".into(), &Request::new(9).window(window)).is_err());
    }
}

/// Turns four random numbers into something a user might do. Some of it is refused, which must do no harm.
fn act(document: &mut Document, [action, first, second, amount]: [usize; 4]) {
    const KINDS: [&str; 9] =
        ["noise", "blur", "combine", "normalize", "high_pass", "thermal", "spline_map", "fourier", "diamond_square"];
    let names: Vec<String> = document.graph().node_names().map(str::to_owned).collect();
    let (node, other) = (names[first % names.len()].clone(), names[second % names.len()].as_str());
    let kind = nodes::kind(&document.graph().node(&node).unwrap().kind_name).unwrap();
    let input = kind.inputs.get(amount % 3).map_or("none", |input| input.name).to_owned();
    let param = &kind.params[second % kind.params.len()];
    let [low, high] = param.limits.map_or([0.0; 2], |limits| limits.slider);
    let number = low + (high - low) * (amount % 8) as f64 / 8.0;
    let fresh_name = document.graph().free_name("node");
    let edits = match action % 12 {
        0 => return document.undo(),
        1 => return document.redo(),
        2 => vec![Edit::Rename { node, to: fresh_name }],
        3 if names.len() > 3 => vec![Edit::Remove { node }],
        4 => vec![Edit::Disconnect { node, input }],
        5 => vec![Edit::SetWorld(World::new([16e3, 4e3 * (1 + amount % 4) as f64], amount as u64 % 2))],
        6 | 7 => vec![Edit::Connect { from: other.into(), node, input }],
        8 => {
            let kind = nodes::kind(KINDS[amount % KINDS.len()]).unwrap();
            let wire = |input: &crate::node::Input| Edit::Connect {
                from: other.into(),
                node: fresh_name.clone(),
                input: input.name.into(),
            };
            let add = Edit::Add { node: fresh_name.clone(), kind: kind.name.into(), at: [0.0; 2] };
            [add].into_iter().chain(kind.inputs.iter().filter(|input| !input.optional).map(wire)).collect()
        }
        _ => vec![match param.param_type {
            crate::node::ParamType::Choice(choices) => set(&node, param.name, choices[amount % choices.len()]),
            crate::node::ParamType::Float => set(&node, param.name, number),
            _ => set(&node, param.name, number.round()),
        }],
    };
    _ = document.apply_all(edits);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_run_of_edits_gives_the_bytes_of_a_fresh_evaluation(
        actions in prop::collection::vec(prop::array::uniform4(0_usize..10_000), 25),
        cache_bytes in prop::sample::select(vec![60_000, 1 << 26]),
    ) {
        let (engine, mut document) = (fresh_cpu(cache_bytes), base_and_detail());
        for action @ [a, b, c, _] in actions {
            act(&mut document, action);
            let window = Window::new(a as i32 % 20 - 10, b as i32 % 20 - 10, 30 + c as u32 % 20, 33);
            let request = Request::new([33, 65][c % 2]).window(window);
            let reloaded = Graph::from_ron(&document.graph().to_ron()).unwrap();
            for link in document.graph().node_names().map(Link::from) {
                let result = |engine: &Engine, graph| engine.evaluate(graph, &link, &request).ok().map(|r| bits(r.field.samples()));
                prop_assert!(result(&engine, document.graph()) == result(cpu(), &reloaded), "{link} differs");
            }
        }
    }
}

#[test]
fn once_warm_an_edit_on_the_gpu_compiles_and_allocates_nothing_and_reads_back_two_numbers_a_channel() {
    let gpu = Arc::new(Adapter::find().unwrap().open().unwrap());
    // A cache that is full, as it is after some work, frees a buffer for each that it takes.
    let (engine, mut document) =
        (Engine::assemble(Cpu::new(None).unwrap(), Some(gpu.clone()), 4 << 20), base_and_detail());
    let mut edit = |amplitude_m: u32| {
        document.apply(set("rough", "amplitude", f64::from(amplitude_m))).unwrap();
        engine.evaluate_resident_channels(document.graph(), &"stone".into(), &Request::new(129)).unwrap();
        gpu.counts()
    };
    let (before, after) = ((1000..1020).map(&mut edit).last().unwrap(), edit(2000));
    assert_eq!(
        (after.pipelines, after.buffers, after.bytes_read),
        (before.pipelines, before.buffers, before.bytes_read + 4 * 8)
    );
    let (kernels, submissions) = (after.kernels - before.kernels, after.submissions - before.submissions);
    assert!(kernels >= 12 && submissions <= 2 + kernels / 6, "{kernels} kernels in {submissions} submissions");
}

#[test]
fn independent_slow_branches_share_a_wave_and_give_the_same_bytes() {
    let graph = graph(
        r#""in": (kind: "noise"), "base": (kind: "lakes", params: {"cell_size": 200}, inputs: {"height": "in"}),
        "a": (kind: "flow", params: {"cell_size": 100}, inputs: {"height": "base"}),
        "b": (kind: "rivers", params: {"cell_size": 100}, inputs: {"height": "base"}),
        "out": (kind: "combine", inputs: {"a": "a", "b": "b"})"#,
    );
    let [one, two] = [1, 2].map(|threads| Engine::assemble(Cpu::new(Some(threads)).unwrap(), None, 1 << 28));
    let sizes = |engine: &Engine| {
        let waves = engine.run(&graph, &"out".into(), &Request::new(65), |run, _| Ok(branches::waves(&run)));
        waves.unwrap().iter().map(Vec::len).collect::<Vec<_>>()
    };
    assert_eq!((sizes(&one), sizes(&two)), (vec![], vec![1, 2]));
    assert_eq!(evaluate(&one, &graph, Request::new(65)), evaluate(&two, &graph, Request::new(65)));
    assert_eq!(sizes(&two), [0; 0]);
}

#[test]
fn a_draft_is_a_likeness_that_takes_little_work_and_is_never_taken_for_the_build() {
    let (engine, graph) = (fresh_cpu(1 << 28), Graph::open("example:alpine").unwrap());
    let run = |link: &str, draft_cell_m| {
        engine.evaluate(&graph, &link.into(), &Request::new(65).draft(draft_cell_m)).unwrap()
    };
    let work = |done: &Evaluation| done.nodes.iter().map(|node| node.samples).sum::<usize>();
    let [quick, full] = [Some(250.0), None].map(|draft_cell_m| work(&run("white", draft_cell_m)));
    assert!(3 * quick < full, "{quick} samples against {full}");
    let (draft, build) = (run("erode", Some(250.0)).field, run("erode", None).field);
    let difference = rms_difference(&draft, &build) / relief(&build);
    // A glacier on cells of 250 m carves troughs that differ by 3% of the relief, on top of what erosion does.
    assert!((1e-4..0.08).contains(&difference), "{difference}");
    assert_eq!(build, evaluate_port(cpu(), &graph, "erode", Request::new(65)));
}

#[test]
fn a_bypassed_node_with_a_mask_passes_its_input_on_bit_for_bit() {
    let mut document = Document::new(graph(
        r#""in": (kind: "noise"), "weight": (kind: "noise", params: {"amplitude": 2, "seed": 1}),
        "out": (kind: "blur", inputs: {"height": "in", "mask": "weight"})"#,
    ));
    document.apply(Edit::Bypass { node: "out".into(), is_bypassed: true }).unwrap();
    for engine in [cpu(), gpu()] {
        let [input, output] = ["in", "out"].map(|link| evaluate_port(engine, document.graph(), link, Request::new(65)));
        assert_eq!(bits(output.samples()), bits(input.samples()));
    }
}

#[test]
fn a_draft_is_wanted_again_once_the_work_on_the_whole_world_has_been_evicted() {
    let engine = fresh_cpu(1 << 20);
    let lakes = chain(&[("noise", ""), ("lakes", r#""cell_size": 250"#)]);
    let awaits_the_world = || engine.awaits_the_world(&lakes, &"out".into());
    assert!(awaits_the_world());
    evaluate(&engine, &lakes, Request::new(65));
    assert!(!awaits_the_world());
    for seed in 1..10 {
        evaluate(&engine, &single("noise", &format!(r#""seed": {seed}"#)), Request::new(200));
    }
    assert!(awaits_the_world());
}

#[test]
fn the_key_of_a_tile_names_the_adapter_and_its_driver() {
    let key_on = |identity: &str| {
        let mut gpu = Adapter::find().unwrap().open().unwrap();
        gpu.identity += identity;
        let engine = Engine::assemble(Cpu::new(None).unwrap(), Some(Arc::new(gpu)), 0);
        engine.key(&single("noise", ""), &"out".into()).unwrap()
    };
    assert_eq!(key_on(""), key_on(""));
    assert_ne!(key_on(""), key_on(" of another vendor"));
}

/// Metal blocks for ever at 2,048 command buffers, and each kernel takes two.
#[test]
fn a_long_simulation_on_a_small_grid_is_submitted_in_batches_that_metal_can_hold() {
    let gpu = Arc::new(Adapter::find().unwrap().open().unwrap());
    let engine = Engine::assemble(Cpu::new(None).unwrap(), Some(gpu.clone()), 0);
    let rain = chain(&[("noise", ""), ("hydraulic", r#""iterations": 600, "cell_size": 1000"#)]);
    engine.evaluate_resident_channels(&rain, &"out".into(), &Request::new(17)).unwrap();
    let counts = gpu.counts();
    assert!(counts.kernels > 1024 && counts.max_kernels_in_a_submission <= 256, "{counts:?}");
}
