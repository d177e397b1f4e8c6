//! The `layer` node, which lays one material over the surface under it.

use crate::node::{self, Color, FilePath, Interval, LayerName, Material, Meaning, PortType, TextureFiles};
use crate::nodes::prelude::*;

params! {
    /// Lays one material over the layers under it, where its mask is. The bottom layer ignores its mask, and fills what
    /// the others leave. A surface holds up to 16 layers.
    ///
    /// Method: Each layer takes its share of the ground that the layers above it leave bare, so the weights sum to 1.
    pub(crate) struct Layer {
        /// What the layer is made of.
        material: Material = Material::Granite => role(Role::Appearance);
        /// The layer's name in a build's files. Without one, it takes the name of its material.
        name: LayerName = LayerName(String::new()) => role(Role::Appearance);
        /// The values of the mask at which the layer starts to show, and at which it is whole. Swap them to invert the
        /// mask.
        range: Interval = Interval([0.0, 1.0]), Limits::HEIGHT.slider(0.0, 1.0);
        /// The share of the ground that the layer covers where it is whole.
        opacity: f64 = 1.0, Limits::SHARE;
        /// The material's mean colour moves towards this colour, as far as its alpha says.
        tint: Color = Color([0; 4]) => role(Role::Appearance);
        /// How far the graph's color output moves the layer's mean colour towards its own.
        color_strength: f64 = 0.6, Limits::SHARE => role(Role::Appearance);
        /// A picture of your own material's colour, in sRGB.
        albedo_file: FilePath = FilePath(String::new()) => role(Role::Appearance);
        /// A normal map of your own material, with green pointing up as in OpenGL.
        normal_file: FilePath = FilePath(String::new()) => role(Role::Appearance);
        /// A grey picture of your own material's roughness.
        roughness_file: FilePath = FilePath(String::new()) => role(Role::Appearance);
        /// A grey picture of your own material's height, which decides where it shows first as layers blend.
        height_file: FilePath = FilePath(String::new()) => role(Role::Appearance);
        /// The width of ground that one repeat of the files covers.
        texture_size_m: f64 = 2.0, within(0.01, 1e5).slider(0.25, 100.0).logarithmic() => role(Role::Appearance);
    }
}

/// A narrower range is widened to this, because the kernel divides by it.
const MIN_SPAN: f64 = 1e-6;

impl Node for Layer {
    fn info() -> Info {
        const OUTPUTS: &[Output] =
            &[Output { name: "surface", port_type: PortType::Surface, meaning: Meaning::Surface }];
        let inputs = &[Input::UNDER, Input::MASK];
        Info { name: "layer", family: Family::Color, version: 1, gpu: true, inputs, outputs: OUTPUTS }
    }

    fn reach(&self) -> Reach {
        Reach::Point
    }

    fn layer(&self) -> Option<node::Layer> {
        let chosen = |FilePath(path): &FilePath| (!path.is_empty()).then(|| path.into());
        Some(node::Layer {
            name: self.name.0.clone(),
            material: self.material,
            tint: self.tint,
            color_strength: self.color_strength as f32,
            files: TextureFiles {
                albedo: chosen(&self.albedo_file),
                normal: chosen(&self.normal_file),
                roughness: chosen(&self.roughness_file),
                height: chosen(&self.height_file),
            },
            texture_size_m: self.texture_size_m,
        })
    }

    /// Returns the layer's cover: the share of the layers under it that it hides. The engine turns covers into weights.
    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let opacity = self.opacity as f32;
        let Some(mask) = cx.pull_optional(Input::MASK, grid)? else { return cx.fill(grid.window, opacity) };
        let [start, whole] = self.range.0;
        let span = if (whole - start).abs() < MIN_SPAN { MIN_SPAN } else { whole - start };
        cx.run(Cover { start: start as f32, span: span as f32, opacity }, grid.window, [&mask])
    }
}

kernel! {
    /// Stretches `mask` so that it rises from 0 at `start` to `opacity` at `start + span`.
    struct Cover { start: f32, span: f32, opacity: f32 }
    shader ["nodes/layer.wgsl"], reads [mask], writes 1
}

impl Kernel<1, 1> for Cover {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [mask]: [PlaneView<'_>; 1], [out]: [&mut [f32]; 1]) {
        for (out, &mask) in out.iter_mut().zip(mask.under(row)) {
            *out = self.opacity * saturate((mask - self.start) / self.span);
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::suites::*;
    use crate::{Document, Edit};

    const STACK: &str = r#"
        "half": (kind: "constant", params: {"value": 0.5}),
        "rock": (kind: "layer", params: {"opacity": 0.1}, inputs: {"mask": "half"}),
        "turf": (kind: "layer", params: {"material": "grass", "range": (0.25, 1.25)}, inputs: {"under": "rock", "mask": "half"}),
        "dust": (kind: "layer", params: {"material": "sand", "opacity": 0.5}, inputs: {"under": "turf"}),
        "out": (kind: "layer", params: {"material": "snow", "range": (2, 0)}, inputs: {"under": "dust", "mask": "half"}),
    "#;

    fn weights(engine: &Engine, graph: &Graph) -> Vec<f32> {
        evaluate(engine, graph, Request::new(2)).samples().iter().step_by(4).copied().collect()
    }

    #[test]
    fn each_layer_takes_its_share_of_what_those_above_leave_and_the_bottom_takes_the_rest() {
        for engine in [cpu(), gpu()] {
            assert_eq!(weights(engine, &graph(STACK)), [0.09375, 0.03125, 0.125, 0.75]);
        }
        assert_eq!(heights(&graph(STACK), 2).layer_names(), ["granite", "grass", "sand", "snow"]);
    }

    #[test]
    fn a_bypassed_layer_leaves_the_stack() {
        let mut document = Document::new(graph(STACK));
        let mut without = |node: &str| {
            document.apply(Edit::Bypass { node: node.into(), is_bypassed: true }).unwrap();
            document.graph().clone()
        };
        assert_eq!(weights(cpu(), &without("out")), [0.375, 0.125, 0.5]);
        assert_eq!(heights(&without("rock"), 2).layer_names(), ["grass", "sand"]);
        assert_eq!(weights(cpu(), &without("dust")), [1.0]);
        let error = cpu().evaluate(&without("turf"), &"out".into(), &Request::new(2)).unwrap_err();
        assert!(error.to_string().contains("every layer of this surface is bypassed"), "{error}");
    }

    #[test]
    fn a_change_of_appearance_computes_nothing_again() {
        let (engine, mut document) = (fresh_cpu(1 << 20), Document::new(graph(STACK)));
        let before = weights(&engine, document.graph());
        for (param, value) in [("tint", "#80402080"), ("material", "mud"), ("name", "bog"), ("albedo_file", "no.png")] {
            document.apply(Edit::Set { node: "turf".into(), param: param.into(), value: value.into() }).unwrap();
        }
        let again = engine.evaluate(document.graph(), &"out".into(), &Request::new(2)).unwrap();
        assert!(again.nodes.is_empty());
        assert_eq!(again.field.layer_names()[1], "bog");
        assert_eq!(weights(&engine, document.graph()), before);
    }
}
