//! A program that uses every public name of the first release, with the types spelled out. If it stops compiling, a
//! user's program has stopped too. Add to it, and never change what is here.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};

use orogeny::{
    Backend, Document, Edit, Engine, EngineOptions, Error, Evaluation, Exported, Field, Graph, Grid, Link,
    MAX_RESOLUTION, Monitor, NodeReport, Problem, Request, Result, Value, Window, World, export,
};
use serde::Serialize;
use serde::de::DeserializeOwned;

/// A plane that rises from 0 m in the west to 800 m in the east.
const RAMP: &str = r#"(
    format: 1,
    world: (size: (800, 400), seed: 3),
    nodes: {"ramp": (kind: "gradient", params: {"start": (0, 0), "end": (800, 0), "range": (0, 800)})},
    outputs: {"height": "ramp"},
)"#;

fn cpu_engine() -> Result<Engine> {
    let mut options = EngineOptions::default();
    let _: (Backend, Option<usize>, usize) = (options.backend, options.threads, options.cache_bytes);
    (options.backend, options.threads, options.cache_bytes) = (Backend::Cpu, Some(2), 1 << 24);
    Engine::new(&options)
}

/// Compiles only if each type has the traits listed for it.
macro_rules! implements {
    ($($($type:ty),+ => [$($traits:tt)+];)+) => {
        $(const _: () = {
            const fn check<T: $($traits)+>() {}
            $(check::<$type>();)+
        };)+
    };
}

implements! {
    Backend, Document, Edit, Engine, EngineOptions, Error, Evaluation, Exported, Field, Graph, Grid, Link, Monitor,
    NodeReport, Problem, Request, Value, Window, World => [Send + Sync + Unpin + 'static];
    Backend, Edit, EngineOptions, Error, Exported, Grid, Link, NodeReport, Problem, Value, Window, World
        => [UnwindSafe + RefUnwindSafe];
    Edit, Error, Exported, Field, Graph, NodeReport, Problem, Value => [Debug + Clone + PartialEq];
    EngineOptions, Evaluation, Monitor, Request => [Debug + Clone];
    Backend, Grid, Window, World => [Debug + Copy + PartialEq];
    Backend, Link, Window => [Debug + Clone + Eq + Hash];
    Backend, EngineOptions, Graph, Monitor, Problem, World => [Default];
    Error, Link, Problem, Value => [Display];
    Exported, Window => [Serialize + DeserializeOwned];
    Document => [Debug];
    Error => [std::error::Error];
}

#[test]
fn worlds_grids_and_windows() -> Result<()> {
    let world = World::new([800.0, 400.0], 3);
    let World { size_m, seed, .. } = world;
    assert_eq!((size_m, seed), ([800.0_f64, 400.0], 3_u64));
    assert_eq!(World::default().size_m, [16_000.0; 2]);

    // Neither type is marked non-exhaustive, so a program may write out all of its fields.
    let window = Window { x: 0_i32, y: 0_i32, width: 9_u32, height: 5_u32 };
    assert_eq!(world.grid(9_u32)?, Grid { cell_m: 100.0_f64, window });
    assert_eq!(const { Window::new(0, 0, 9, 5) }, window);
    assert_eq!(serde_json::to_string(&window).unwrap(), r#"{"x":0,"y":0,"width":9,"height":5}"#);

    let most: u32 = MAX_RESOLUTION;
    assert!(world.grid(1_048_577).is_ok() && world.grid(most + 1).is_err());
    Ok(())
}

#[test]
fn values_and_links() {
    let pair = || Value::Tuple(vec![Value::Float(1.0_f64), Value::Float(2.5)]);
    assert_eq!(Value::from(true), Value::Bool(true));
    assert_eq!(Value::from(7), Value::Integer(7_i64));
    assert_eq!(Value::from(0.5), Value::Float(0.5));
    assert_eq!(Value::from("ridged"), Value::Text(String::from("ridged")));
    assert_eq!(Value::from([1.0, 2.5]), pair());
    assert_eq!(Value::from(&[[1.0, 2.5]][..]), Value::List(vec![pair()]));
    assert_eq!(Value::parse("{1: 2}"), Value::Raw(String::from("{1: 2}")));
    assert_eq!(Value::parse(&pair().to_string()), pair());
    assert_eq!(Link::from("erode.flow").to_string(), "erode.flow");
}

#[test]
fn reading_a_graph() -> Result<()> {
    let graph: Graph = Graph::from_ron(RAMP)?;
    let (world, resolution): (World, u32) = (graph.world(), graph.build_resolution());
    assert_eq!((world, resolution), (World::new([800.0, 400.0], 3), 1025));
    assert_eq!(graph.node_names().collect::<Vec<&str>>(), ["ramp"]);
    assert_eq!(graph.param("ramp", "easing"), Some(&Value::Float(0.0)));
    assert_eq!(graph.outputs().collect::<Vec<(&str, &Link)>>(), [("height", &Link::from("ramp"))]);
    assert_eq!(graph.output("height"), Some(&Link::from("ramp")));
    let text: String = graph.to_ron();
    assert_eq!(Graph::from_ron(&text)?, graph);
    assert!(Graph::open(Path::new("example:alpine"))?.output("height").is_some());

    let problems: Vec<Problem> = Graph::from_ron(&RAMP.replace("gradient", "gradeint"))?.problems();
    let Problem { source, line, node, cause, .. } = problems[0].clone();
    let found: (Option<String>, Option<usize>, Option<String>, String) = (source, line, node, cause);
    assert_eq!((found.0, found.1, found.2.as_deref()), (None, Some(4), Some("ramp")));
    assert!(found.3.contains("gradient"));
    Ok(())
}

#[test]
fn editing_undoing_and_saving() -> Result<()> {
    let name = String::from;
    let mut document = Document::new(Graph::from_ron(RAMP)?);
    assert!(!document.is_modified() && !document.can_undo() && !document.can_redo());
    document.apply(Edit::Add { node: name("soft"), kind: name("blur"), at: [0.0_f32, 0.0] })?;
    assert_eq!(document.graph().param("soft", "radius"), Some(&Value::Float(150.0)));
    document.apply_all([
        Edit::Rename { node: name("soft"), to: name("blur") },
        Edit::Move { node: name("blur"), at: [10.0_f32, 20.0] },
        Edit::Set { node: name("blur"), param: name("radius"), value: Value::from(20.0) },
        Edit::Reset { node: name("blur"), param: name("radius") },
        Edit::Bypass { node: name("blur"), is_bypassed: true },
        Edit::Connect { from: Link::from("ramp"), node: name("blur"), input: name("height") },
        Edit::Disconnect { node: name("blur"), input: name("height") },
        Edit::SetOutput { name: name("soft"), link: Some(Link::from("blur")) },
        Edit::SetWorld(World::new([100.0, 100.0], 1)),
        Edit::SetBuild { setting: name("resolution"), value: Value::from(513) },
        Edit::SetView { setting: name("sun_azimuth"), value: Value::from(90.0) },
        Edit::Remove { node: name("ramp") },
    ])?;
    assert_eq!(document.graph().node_names().collect::<Vec<_>>(), ["blur"]);
    assert_eq!(document.graph().param("blur", "radius"), Some(&Value::Float(150.0)));
    let () = document.undo();
    assert!(document.can_redo() && document.graph().build_resolution() == 1025);
    let () = document.redo();
    assert!(document.is_modified() && document.graph().build_resolution() == 513);

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("saved.ron");
    let () = document.save(&path)?;
    let saved_to: Option<&Path> = document.path();
    assert_eq!(saved_to, Some(&*path));
    assert_eq!(Document::open(&path)?.graph(), document.graph());
    Ok(())
}

#[test]
fn evaluating_and_exporting() -> Result<()> {
    let (engine, graph, monitor) = (cpu_engine()?, Graph::from_ron(RAMP)?, Monitor::default());
    let request: Request = Request::new(9_u32).window(Window::new(2, 1, 3, 2)).monitor(&monitor);
    let Evaluation { field, nodes, .. } = engine.evaluate(&graph, &Link::from("ramp"), &request)?;
    let (field, nodes): (Field, Vec<NodeReport>) = (field, nodes);
    let read: (Grid, &[f32], usize, [f32; 2]) = (field.grid(), field.samples(), field.channels(), field.range());
    assert_eq!((read.0.cell_m, read.2, read.3), (100.0, 1, [200.0, 400.0]));
    assert_eq!(read.1, [200.0, 300.0, 400.0, 200.0, 300.0, 400.0]);
    let layer_names: &[String] = field.layer_names();
    assert!(layer_names.is_empty());

    let NodeReport { name, kind, backend, ms, samples, .. } = nodes[0].clone();
    let report: (String, &'static str, Backend, f64, usize) = (name, kind, backend, ms, samples);
    assert_eq!((&*report.0, report.1, report.2, report.4), ("ramp", "gradient", Backend::Cpu, 6));
    let (fraction, activity, cached): (f32, String, usize) =
        (monitor.fraction(), monitor.activity(), engine.cached_bytes());
    assert!(fraction == 1.0 && activity == "ramp" && cached >= 24);
    let names: [&'static str; 3] = [Backend::Auto, engine.backend(), Backend::Gpu].map(Backend::name);
    assert_eq!(names, ["auto", "cpu", "gpu"]);

    let folder = tempfile::tempdir().unwrap();
    let written: Exported = export(&field, folder.path().join("ramp.r16"), Some([0.0_f64, 350.0]))?;
    assert_eq!((written.range, written.clipped_samples), ([0.0_f64, 350.0], 2_usize));
    assert_eq!(serde_json::to_string(&written).unwrap(), r#"{"range":[0.0,350.0],"clipped_samples":2}"#);

    let () = monitor.cancel();
    let cancelled = engine.evaluate(&graph, &"ramp".into(), &Request::new(65).monitor(&monitor));
    assert_eq!(cancelled.err(), Some(Error::Cancelled));
    Ok(())
}

#[test]
fn errors() {
    let cause = || String::from("the cause");
    for error in [
        Error::Invalid(cause()),
        Error::File { path: PathBuf::from("a.ron"), cause: cause() },
        Error::Node { name: String::from("erode"), cause: cause() },
        Error::Gpu(cause()),
    ] {
        assert!(error.to_string().contains("the cause"));
    }
    assert!(Error::TooLarge { bytes: 3_u64 << 20 }.to_string().contains("3 MiB"));
    let broken = Graph::from_ron(&RAMP.replace("gradient", "gradeint")).unwrap();
    let refused: Result<Evaluation, Error> = cpu_engine().unwrap().evaluate(&broken, &"ramp".into(), &Request::new(9));
    assert_eq!(refused.err(), Some(Error::Graph(broken.problems())));
    assert!(matches!(Graph::open("no such file.ron"), Err(Error::File { .. })));
}
