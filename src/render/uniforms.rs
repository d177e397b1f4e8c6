//! Structs that shaders read. One declaration gives both the Rust type and its WGSL.

use glam::{IVec2, Mat4, Vec2, Vec3, Vec4};

pub(super) trait Member: bytemuck::Pod {
    const WGSL: &str;
    const ALIGNMENT: usize;

    fn append_to(&self, bytes: &mut Vec<u8>) {
        bytes.resize(bytes.len().next_multiple_of(Self::ALIGNMENT), 0);
        bytes.extend(bytemuck::bytes_of(self));
    }
}

macro_rules! members {
    ($($type:ty: $wgsl:literal, $alignment:literal;)+) => {
        $(impl Member for $type {
            const WGSL: &str = $wgsl;
            const ALIGNMENT: usize = $alignment;
        })+
    };
}

members! {
    f32: "f32", 4;
    i32: "i32", 4;
    u32: "u32", 4;
    Vec2: "vec2f", 8;
    IVec2: "vec2i", 8;
    Vec3: "vec3f", 16;
    Vec4: "vec4f", 16;
    Mat4: "mat4x4f", 16;
    [Vec4; 2]: "array<vec4f, 2>", 16;
    [Vec4; 4]: "array<vec4f, 4>", 16;
}

macro_rules! uniforms {
    ($(#[$doc:meta])* struct $name:ident { $($(#[$field_doc:meta])* $field:ident: $type:ty,)+ }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Default)]
        pub(super) struct $name { $($(#[$field_doc])* pub $field: $type),+ }

        impl $name {
            pub fn wgsl() -> String {
                let members = [$(format!("{}: {}", stringify!($field), <$type as super::uniforms::Member>::WGSL)),+];
                format!("struct {} {{ {} }}\n", stringify!($name), members.join(", "))
            }

            pub fn bytes(&self) -> Vec<u8> {
                let mut bytes = Vec::new();
                $(super::uniforms::Member::append_to(&self.$field, &mut bytes);)+
                bytes.resize(bytes.len().next_multiple_of(16), 0);
                bytes
            }
        }
    };
}
pub(super) use uniforms;
