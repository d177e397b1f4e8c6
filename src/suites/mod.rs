//! The tests that run over every kind and every example, and the helpers that nodes' own tests use.

mod case;
mod examples;
mod imports;
mod measure;
pub(crate) mod promises;

use std::sync::{Arc, LazyLock};

pub(crate) use measure::*;

use crate::compute::{Cpu, Gpu};
pub(crate) use crate::{Engine, Field, Graph, Request, Window};

pub fn fresh_cpu(cache_bytes: usize) -> Engine {
    Engine::assemble(Cpu::new(None).unwrap(), None, cache_bytes)
}

/// Makes an engine on the device that tests share. A missing adapter fails the test.
pub fn fresh_gpu(cache_bytes: usize) -> Engine {
    Engine::assemble(Cpu::new(None).unwrap(), Some(Arc::clone(Gpu::for_tests())), cache_bytes)
}

/// Returns an engine that tests share. It has no cache, so that no test is handed another's result.
pub fn cpu() -> &'static Engine {
    static ENGINE: LazyLock<Engine> = LazyLock::new(|| fresh_cpu(0));
    &ENGINE
}

pub fn gpu() -> &'static Engine {
    static ENGINE: LazyLock<Engine> = LazyLock::new(|| fresh_gpu(0));
    &ENGINE
}

/// Returns a graph of these nodes on the default world. By convention, the last is called `out`.
pub fn graph(nodes: &str) -> Graph {
    Graph::from_ron(&format!("(format: 1, nodes: {{{nodes}}})")).unwrap()
}

/// Returns a graph in which each of these kinds, with its parameters, feeds the next.
pub fn chain(links: &[(&str, &str)]) -> Graph {
    let node = |(index, (kind, params)): (usize, &(&str, &str))| {
        let name = if index + 1 == links.len() { "out".to_owned() } else { format!("n{index}") };
        let input = index.checked_sub(1).map(|before| format!(r#""height": "n{before}""#)).unwrap_or_default();
        format!(r#""{name}": (kind: "{kind}", params: {{{params}}}, inputs: {{{input}}}),"#)
    };
    graph(&links.iter().enumerate().map(node).collect::<String>())
}

pub fn single(kind: &str, params: &str) -> Graph {
    chain(&[(kind, params)])
}

pub fn evaluate_port(engine: &Engine, graph: &Graph, link: &str, request: Request) -> Field {
    engine.evaluate(graph, &link.into(), &request).unwrap_or_else(|error| panic!("{error}\n{}", graph.to_ron())).field
}

pub fn evaluate(engine: &Engine, graph: &Graph, request: Request) -> Field {
    evaluate_port(engine, graph, "out", request)
}

pub fn heights(graph: &Graph, resolution: u32) -> Field {
    evaluate(cpu(), graph, Request::new(resolution))
}

/// Ground given by a formula over the default world, in a temporary file.
pub struct Ground {
    pub samples: Vec<f32>,
    pub file: tempfile::TempPath,
}

impl Ground {
    /// Samples `height`, which takes metres east and south of the world's corner.
    pub fn new(resolution: usize, height: impl Fn(f64, f64) -> f64) -> Self {
        let metres = |index: usize| index as f64 * 16e3 / (resolution - 1) as f64;
        let sample = |i: usize| height(metres(i % resolution), metres(i / resolution)) as f32;
        let samples: Vec<f32> = (0..resolution * resolution).map(sample).collect();
        let mut file = tempfile::Builder::new().suffix(".r32").tempfile().unwrap();
        std::io::Write::write_all(
            &mut file,
            &samples.iter().flat_map(|sample| sample.to_le_bytes()).collect::<Vec<_>>(),
        )
        .unwrap();
        Self { samples, file: file.into_temp_path() }
    }

    /// Returns the parameters of an `import` node that reads this ground.
    pub fn params(&self) -> String {
        format!(r#""path": {:?}"#, self.file.to_str().unwrap())
    }

    /// Returns a graph that only imports this ground.
    pub fn alone(&self) -> Graph {
        single("import", &self.params())
    }

    /// Returns a graph that feeds this ground to one node.
    pub fn through(&self, kind: &str, params: &str) -> Graph {
        chain(&[("import", &self.params()), (kind, params)])
    }
}

/// A colour image given by a formula, in a temporary PNG.
pub struct Photo(tempfile::TempPath);

impl Photo {
    /// Samples `color`, which takes a column and a row, and returns red, green, blue and alpha.
    pub fn new([width, height]: [u32; 2], color: impl Fn(u32, u32) -> [u8; 4]) -> Self {
        let file = tempfile::Builder::new().suffix(".png").tempfile().unwrap().into_temp_path();
        image::RgbaImage::from_fn(width, height, |x, y| image::Rgba(color(x, y))).save(&file).unwrap();
        Self(file)
    }

    pub fn path(&self) -> &std::path::Path {
        &self.0
    }
}
