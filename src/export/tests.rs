use std::sync::Arc;

use super::*;
use crate::compute::{Adapter, Cpu};
use crate::eval::{Backend, Engine, Monitor};
use crate::graph::Graph;

#[test]
fn a_build_that_loses_its_gpu_finishes_on_the_cpu_and_says_so() {
    let (folder, gpu) = (tempfile::tempdir().unwrap(), Arc::new(Adapter::find().unwrap().open().unwrap()));
    let engine = Engine::assemble(Cpu::new(None).unwrap(), Some(gpu.clone()), 0);
    let build = |engine: &Engine, name: &str| {
        let (path, memory) = (folder.path().join(name), Memory { bytes: 1 << 30, is_for_the_process: false });
        let mut build =
            Build::new(Graph::open("example:base_and_detail").unwrap(), Destination::File(path.clone()), memory);
        build.settings.resolution = 65;
        (build.run(engine, &Monitor::default()).unwrap(), std::fs::read(path).unwrap())
    };
    assert_eq!(build(&engine, "before.r32").0.backend, Backend::Gpu);
    gpu.device().destroy();
    let (report, bytes) = build(&engine, "after.r32");
    assert!(report.backend == Backend::Cpu && report.lines()[0].contains("finished on the CPU"));
    assert_eq!(bytes, build(crate::suites::cpu(), "cpu.r32").1);
}
