//! Wraps a kernel's WGSL in its bindings and entry point, generated from its Rust declaration.

use std::fmt::Write;

pub(super) const WORKGROUP_SIZE: [u32; 2] = [32, 4];

/// The GPU half of a kernel that reads `IN` planes and writes `OUT`. `kernel!` implements it.
pub(crate) trait Shader<const IN: usize, const OUT: usize>: bytemuck::Pod {
    const SOURCE: ShaderSource;
}

/// A kernel's WGSL files, and what its Rust declaration says of them.
///
/// A workgroup has `LANES` threads, its *lanes*. A shader may define `fn prepare(lane: i32)`, which every lane runs
/// before any runs `kernel`. If it defines `fn reduce(p: vec2i, lane: i32)` instead, a whole workgroup works on each
/// point.
pub(crate) struct ShaderSource {
    pub name: &'static str,
    pub files: &'static [&'static str],
    /// Names and types, in the order of the Rust struct.
    pub arguments: &'static [(&'static str, &'static str)],
    pub inputs: &'static [&'static str],
    pub outputs: usize,
    /// The inputs that a workgroup loads into its own memory.
    pub shared: &'static [&'static str],
    pub constants: &'static [(&'static str, &'static dyn WgslScalar)],
}

/// A number that a shader can take from Rust as a constant.
pub(crate) trait WgslScalar: Sync {
    /// Returns a WGSL literal of the same type and value.
    fn literal(&self) -> String;
}

impl WgslScalar for f32 {
    fn literal(&self) -> String {
        format!("{self:?}f")
    }
}

impl WgslScalar for i32 {
    fn literal(&self) -> String {
        format!("{self}i")
    }
}

impl WgslScalar for u32 {
    fn literal(&self) -> String {
        format!("{self}u")
    }
}

#[cfg(test)]
inventory::collect!(ShaderSource);

impl ShaderSource {
    fn defines(&self, function: &str) -> bool {
        self.files.iter().any(|file| file.contains(function))
    }

    /// Returns how many points one workgroup writes, along each axis.
    pub(super) fn points_per_workgroup(&self) -> [u32; 2] {
        if self.defines("fn reduce(") { [1, 1] } else { WORKGROUP_SIZE }
    }

    /// Returns the whole shader. Its bindings are the arguments, the table, the inputs and then the outputs.
    pub(super) fn wgsl(&self) -> String {
        let mut members = String::new();
        let mut bindings = String::new();
        let (mut stores, mut preparation) = (String::new(), String::new());
        // Writing to a String cannot fail.
        for (index, name) in self.inputs.iter().enumerate() {
            _ = write!(members, "{name}_stored: vec4i, ");
            _ = writeln!(bindings, "@group(0) @binding({}) var<storage> {name}_samples: array<f32>;", index + 2);
            let place = if self.shared.contains(name) {
                _ = writeln!(bindings, "var<workgroup> {name}_tile: array<f32, TILE_SAMPLES>;");
                _ = writeln!(
                    preparation,
                    "for (var i = lane; i < TILE_SAMPLES; i += LANES) {{ {name}_tile[i] = {name}_samples[tile_source(args.{name}_stored, i)]; }}"
                );
                format!("{name}_tile[index_in(tile(), p)]")
            } else {
                format!("{name}_samples[index_in(args.{name}_stored, p)]")
            };
            _ = writeln!(bindings, "fn {name}(p: vec2i) -> f32 {{ return {place}; }}");
        }
        for (name, value) in self.constants {
            _ = writeln!(bindings, "const {name} = {};", value.literal());
        }
        for (name, scalar) in self.arguments {
            _ = write!(members, "{name}: {scalar}, ");
        }
        for index in 0..self.outputs {
            let binding = index + 2 + self.inputs.len();
            _ = writeln!(bindings, "@group(0) @binding({binding}) var<storage, read_write> out_{index}: array<f32>;");
            let element = if self.outputs == 1 { String::new() } else { format!("[{index}]") };
            _ = write!(stores, "out_{index}[index] = result{element}; ");
        }
        for (function, call) in [("fn prepare(", "prepare(lane);"), ("fn reduce(", "reduce(group_corner, lane);")] {
            preparation += if self.defines(function) { call } else { "" };
        }
        preparation += if preparation.is_empty() { "" } else { "workgroupBarrier();" };
        let ([columns, rows], [across, down]) = (WORKGROUP_SIZE, self.points_per_workgroup());
        let (library, files) = (include_str!("../../shaders/lib/kernel.wgsl"), self.files.join("\n"));
        format!(
            "{files}\n{library}\nstruct Args {{ window: vec4i, stored: vec4i, {members} }}\n{bindings}
            const GROUP = vec2i({across}, {down});
            const COLUMNS: i32 = {columns};
            const ROWS: i32 = {rows};
            const LANES: i32 = COLUMNS * ROWS;
            const TILE_SAMPLES: i32 = ({across} + 2) * ({down} + 2);
            @compute @workgroup_size({columns}, {rows})
            fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_id) own: vec3u) {{
                group_corner = args.window.xy + GROUP * vec2i(group.xy);
                let lane = i32(own.y * {columns}u + own.x);
                {preparation}
                let p = group_corner + vec2i(own.xy);
                if any(vec2i(own.xy) >= GROUP) || any(p >= args.window.xy + args.window.zw) {{ return; }}
                let result = kernel(p);
                let index = index_in(args.stored, p);
                {stores}
            }}"
        )
    }
}
