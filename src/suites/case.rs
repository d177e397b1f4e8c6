//! Builds graphs around a node of any kind, for the tests in `promises`.

use super::{Engine, Field, Ground, Photo, Request, evaluate_port, graph};
use crate::node::{Input, Kind, Output, Param, ParamType, PortType, Role, Value};
use crate::{Document, Edit, World};

/// The nodes that feed the one under test.
const SOURCES: &str = r#"
    "first": (kind: "noise"),
    "second": (kind: "noise", params: {"fractal": "billow", "seed": 1}),
    "weight": (kind: "noise", params: {"fractal": "ridged", "amplitude": 1, "octaves": 3, "seed": 2}),
    "first color": (kind: "color_ramp", inputs: {"height": "first"}),
    "second color": (kind: "color_ramp", params: {"gradient": "canyon"}, inputs: {"height": "weight"}),
    "base layer": (kind: "layer"),
"#;

/// Simulations are quick on a world of this size, because their cells have a size in metres.
const SMALL_WORLD_M: [f64; 2] = [3000.0; 2];

/// One node under test, called `out`, with rough ground on its required inputs.
pub struct Case {
    pub kind: &'static Kind,
    /// Describes the case in a failure's message.
    pub title: String,
    pub document: Document,
    /// The files that a node with a path reads, which must live as long as the case.
    _files: (Ground, Photo),
}

impl Case {
    /// Makes a node at its defaults, on the default world.
    pub fn new(kind: &'static Kind) -> Self {
        let file = Ground::new(300, |x, y| 500.0 * (x / 900.0).sin() * (y / 1300.0).cos() + 0.05 * x);
        let path = Value::from(file.file.to_str().unwrap());
        let photo = Photo::new([90, 60], |x, y| [x * y % 256, 2 * x, 255 - 4 * y, 255 - x].map(|level| level as u8));
        let photo_path = Value::from(photo.path().to_str().unwrap());
        let mut case =
            Self { kind, title: kind.name.to_owned(), document: Document::new(graph(SOURCES)), _files: (file, photo) };
        case.edit(Edit::Add { node: "out".into(), kind: kind.name.into(), at: [0.0; 2] });
        // A layer does no work unless it has a mask and lies on another.
        let is_a_layer = kind.inputs.contains(&Input::UNDER);
        let required_inputs = kind.inputs.iter().filter(|input| !input.optional || is_a_layer);
        for (input, ground) in required_inputs.zip(["first", "second"].into_iter().cycle()) {
            let source = match input.port_type {
                PortType::Height => ground,
                PortType::Mask => "weight",
                PortType::Color => "first color",
                PortType::Surface => "base layer",
            };
            case.wire(source, input.name);
        }
        for param in &kind.params {
            match param.param_type {
                ParamType::Path if param.role == Some(Role::ColorImage) => case.set(param, photo_path.clone()),
                ParamType::Path => case.set(param, path.clone()),
                ParamType::Strokes(tools) => case.set(param, a_stroke_with_each(tools)),
                _ => {}
            }
        }
        case
    }

    /// Works like [`Self::new`], but puts a simulation on a small world.
    pub fn quick(kind: &'static Kind) -> Self {
        Self::new(kind).simulated_on(SMALL_WORLD_M)
    }

    /// Makes a node that runs for only a few steps, so that one parameter at its limit does not multiply the cost of
    /// all the others.
    pub fn brief(kind: &'static Kind) -> Self {
        let mut case = Self::new(kind);
        for param in kind.params.iter().filter(|param| ["iterations", "lifespan", "grains"].contains(&param.name)) {
            case.set(param, 3.into());
        }
        case.simulated_on([600.0, 40.0])
    }

    /// Returns quick cases for the defaults, for each other choice in turn, and for every optional input wired.
    pub fn variants(kind: &'static Kind) -> Vec<Self> {
        let mut cases = vec![Self::quick(kind)];
        for param in &kind.params {
            let ParamType::Choice(choices) = param.param_type else { continue };
            let others = choices.iter().map(|&choice| Value::from(choice)).filter(|choice| *choice != param.default);
            cases.extend(others.map(|choice| Self::quick(kind).with(param, choice)));
        }
        if kind.inputs.iter().any(|input| input.optional) {
            cases.push(Self::quick(kind).with_optional_inputs());
        }
        cases
    }

    /// Sets a parameter, and makes the choice without which it would have no effect.
    pub fn with(mut self, param: &Param, value: Value) -> Self {
        if let Some(condition) = param.only_with {
            let kind = self.kind;
            self = self.with(kind.param(condition.param).unwrap(), condition.choice.into());
        }
        self.title += &format!(" with {} = {value}", param.name);
        self.set(param, value);
        self
    }

    pub fn edit(&mut self, edit: Edit) {
        self.document.apply(edit).unwrap();
    }

    pub fn has_timeline(&self) -> bool {
        self.document.graph().node("out").unwrap().instance().unwrap().has_timeline()
    }

    /// Evaluates one output. It panics on any error, and a sample that is not finite is one.
    pub fn evaluate(&self, engine: &Engine, output: &Output, request: Request) -> Field {
        evaluate_port(engine, self.document.graph(), &format!("out.{}", output.name), request)
    }

    fn set(&mut self, param: &Param, value: Value) {
        self.edit(Edit::Set { node: "out".into(), param: param.name.into(), value });
    }

    fn wire(&mut self, source: &str, input: &str) {
        self.edit(Edit::Connect { from: source.into(), node: "out".into(), input: input.into() });
    }

    /// Moves a simulation to the middle of a world of this size. Any other kind is left as it is.
    fn simulated_on(mut self, size_m: [f64; 2]) -> Self {
        if self.kind.is_a_simulation() {
            self.edit(Edit::SetWorld(World::new(size_m, 1)));
            for param in &self.kind.params {
                match (param.param_type, param.name) {
                    (ParamType::Position, _) => self.set(param, size_m.map(|side_m| side_m / 2.0).into()),
                    (_, "range_width") => self.set(param, (size_m[0] / 6.0).into()),
                    _ => {}
                }
            }
        }
        self
    }

    fn with_optional_inputs(mut self) -> Self {
        self.title += " with its optional inputs";
        for input in self.kind.inputs.iter().filter(|input| input.optional) {
            let source = match input.port_type {
                PortType::Height | PortType::Mask => "weight",
                PortType::Color => "second color",
                PortType::Surface => "base layer",
            };
            self.wire(source, input.name);
        }
        self
    }
}

fn a_stroke_with_each(tools: &[&str]) -> Value {
    let stroke = |(index, tool): (usize, &&str)| {
        format!(r#"("{tool}", 1900, [(2000, {}, 0.8), (7000, 6000, 700), (9000, 9100, -300)])"#, 3000 + 900 * index)
    };
    Value::parse(&format!("[{}]", tools.iter().enumerate().map(stroke).collect::<Vec<_>>().join(", ")))
}
