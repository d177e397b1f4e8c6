//! Tests that every shader can be translated for DirectX 12 and Metal, which cannot be run on the machines that test.

use naga::back::{hlsl, msl};
use naga::valid::{Capabilities, ValidationFlags, Validator};
use naga::{AddressSpace, Module, TypeInner};

use super::shader::ShaderSource;

/// Metal gives a shader stage 31 buffers, and wgpu takes one of them for the lengths of arrays.
const MAX_BUFFERS_ON_METAL: usize = 30;
/// The workgroup memory that WebGPU guarantees, which is all that older Apple GPUs have.
const MAX_WORKGROUP_BYTES: u32 = 16_384;

/// Panics unless `wgsl` is valid, translates to HLSL and MSL, and has no pattern that is known to break there.
#[track_caller]
pub fn validate_wgsl(name: &str, wgsl: &str) {
    if let Err(problem) = check(wgsl) {
        panic!("{name}: {problem}");
    }
}

fn check(wgsl: &str) -> Result<(), String> {
    let module = naga::front::wgsl::parse_str(wgsl).map_err(|error| error.emit_to_string(wgsl))?;
    let mut validator = Validator::new(ValidationFlags::all(), Capabilities::empty());
    let info = validator.validate(&module).map_err(|error| error.emit_to_string(wgsl))?;
    refuse_known_faults(&module)?;

    let (mut hlsl_text, hlsl_options) = (String::new(), hlsl::Options::default());
    let written = hlsl::Writer::new(&mut hlsl_text, &hlsl_options).write(&module, &info, None);
    for entry_point in written.map_err(|error| format!("HLSL: {error}"))?.entry_point_names {
        entry_point.map_err(|error| format!("HLSL: {error}"))?;
    }
    let msl_options = msl::Options { lang_version: (2, 0), ..Default::default() };
    let written = msl::write_string(&module, &info, &msl_options, &msl::PipelineOptions::default());
    for entry_point in written.map_err(|error| format!("MSL: {error}"))?.1.entry_point_names {
        entry_point.map_err(|error| format!("MSL: {error}"))?;
    }
    Ok(())
}

/// Refuses what naga translates without complaint, but the platform's own compiler or driver rejects.
fn refuse_known_faults(module: &Module) -> Result<(), String> {
    for (_, function) in module.functions.iter() {
        // naga 22 writes HLSL for these that FXC cannot compile (wgpu's bug 6845).
        if function
            .result
            .as_ref()
            .is_some_and(|result| matches!(module.types[result.ty].inner, TypeInner::Array { .. }))
        {
            let name = function.name.as_deref().unwrap_or_default();
            return Err(format!("{name} returns an array, which fails on DirectX 12; return a vector or a struct"));
        }
    }
    let globals = || module.global_variables.iter().map(|(_, global)| global);
    let buffers = globals().filter(|own| matches!(own.space, AddressSpace::Storage { .. } | AddressSpace::Uniform));
    if buffers.count() > MAX_BUFFERS_ON_METAL {
        return Err(format!("it binds more than {MAX_BUFFERS_ON_METAL} buffers, which fails on Metal"));
    }
    let in_workgroup = globals().filter(|global| global.space == AddressSpace::WorkGroup);
    let workgroup_bytes: u32 = in_workgroup.map(|global| module.types[global.ty].inner.size(module.to_ctx())).sum();
    if workgroup_bytes > MAX_WORKGROUP_BYTES {
        return Err(format!("it takes {workgroup_bytes} bytes of workgroup memory, which some GPUs lack"));
    }
    Ok(())
}

#[test]
fn every_kernel_translates_to_hlsl_and_msl() {
    let problem_of = |source: &ShaderSource| Some(format!("{}: {}", source.name, check(&source.wgsl()).err()?));
    let problems: Vec<String> = inventory::iter::<ShaderSource>().filter_map(problem_of).collect();
    assert!(problems.is_empty(), "{}", problems.join("\n"));
}

#[test]
fn every_shader_file_belongs_to_a_kernel() {
    let kernels: Vec<String> = inventory::iter::<ShaderSource>().map(ShaderSource::wgsl).collect();
    for folder in ["lib", "nodes"] {
        for file in std::fs::read_dir(format!("{}/shaders/{folder}", env!("CARGO_MANIFEST_DIR"))).unwrap() {
            let path = file.unwrap().path();
            let text = std::fs::read_to_string(&path).unwrap();
            assert!(kernels.iter().any(|wgsl| wgsl.contains(&text)), "no kernel uses {path:?}");
        }
    }
}

#[test]
fn the_patterns_that_break_elsewhere_are_refused() {
    let buffers: String = (0..31).map(|i| format!("@group(0) @binding({i}) var<storage> b{i}: f32;")).collect();
    for (wgsl, cause) in [
        ("fn pair() -> array<f32, 2> { return array(1.0, 2.0); }", "pair returns an array"),
        (&buffers, "more than 30 buffers"),
        ("var<workgroup> tile: array<f32, 4097>;", "16388 bytes of workgroup memory"),
    ] {
        assert!(check(wgsl).unwrap_err().contains(cause), "{cause}");
    }
    assert_eq!(check("fn pair() -> vec2f { return vec2f(1.0, 2.0); }"), Ok(()));
}
