use std::mem::offset_of;

use super::surface::Ground as Uniforms;
use super::*;
use crate::suites::*;

#[test]
fn the_shaders_validate_and_share_the_layout_of_their_uniforms() {
    crate::compute::validate_wgsl("bake", pipelines::BAKE);
    crate::compute::validate_wgsl("draw", pipelines::DRAW);
    let module = naga::front::wgsl::parse_str(pipelines::DRAW).unwrap();
    let (_, ground) = module.types.iter().find(|(_, own)| own.name.as_deref() == Some("Ground")).unwrap();
    let naga::TypeInner::Struct { members, span } = &ground.inner else { panic!("Ground is no struct") };
    let in_wgsl: Vec<_> =
        members.iter().map(|member| (member.name.as_deref().unwrap(), member.offset as usize)).collect();
    macro_rules! offsets {
        ($($field:ident),+) => { [$((stringify!($field), offset_of!(Uniforms, $field))),+] };
    }
    assert_eq!(
        in_wgsl,
        offsets!(extent, relief_m, samples, vertices, first_sample, row_stride, low, per_range, is_mask, has_marks)
    );
    assert_eq!(*span as usize, size_of::<Uniforms>());
}

fn picture(engine: &Engine, graph: &Graph, camera: Camera) -> Vec<u8> {
    let terrain = Terrain::evaluate(engine, graph, &"out".into(), &Request::new(65)).unwrap();
    assert_eq!(terrain.height.plane.device_buffer().is_some(), engine.backend() == crate::Backend::Gpu);
    still(Gpu::for_tests(), &terrain, &camera, [64, 64]).unwrap()
}

#[test]
fn from_the_top_north_is_up_and_east_is_right() {
    let north_east = Ground::new(65, |x, y| if x > 8e3 && y < 8e3 { 1.0 } else { 0.0 });
    let pixels = picture(cpu(), &north_east.alone(), Camera::top());
    let is_white = |(x, y): (usize, usize)| pixels[4 * (64 * y + x)] > 200;
    assert_eq!([(16, 16), (48, 16), (16, 48), (48, 48)].map(is_white), [false, true, false, false]);
}

#[test]
fn a_window_of_a_wider_gpu_buffer_is_drawn_in_place_like_the_cpu_field() {
    let (graph, engine) = (single("noise", ""), fresh_gpu(1 << 30));
    evaluate(&engine, &graph, Request::new(65).window(Window::new(-9, -5, 90, 80)));
    let [from_gpu, from_cpu] = [&engine, cpu()].map(|engine| picture(engine, &graph, Camera::default()));
    assert!(from_gpu.iter().zip(&from_cpu).all(|(a, b)| a.abs_diff(*b) <= 3));
    assert_ne!(from_cpu, picture(cpu(), &single("noise", r#""seed": 1"#), Camera::default()));
}

#[test]
fn flat_ground_and_the_smallest_grid_are_drawn() {
    let terrain = Terrain::evaluate(cpu(), &single("constant", ""), &"out".into(), &Request::new(2)).unwrap();
    let pixels = still(Gpu::for_tests(), &terrain, &Camera::top(), [1, 1]).unwrap();
    assert!(pixels[1] > pixels[2] && pixels[1] > 60, "level ground is green, not {pixels:?}");
}
