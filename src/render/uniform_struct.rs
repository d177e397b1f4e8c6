//! The `uniform_struct!` macro, which makes both a Rust struct and its WGSL from one declaration, so that their layouts
//! cannot disagree.

use glam::{IVec2, IVec4, Mat4, Vec2, Vec3, Vec4};

/// A type that a field of a uniform struct may have.
pub(super) trait UniformField: bytemuck::Pod {
    const WGSL_TYPE: &str;
    /// The alignment in bytes that WGSL gives the type.
    const ALIGNMENT: usize;

    /// Pads `bytes` to the type's alignment, and appends the value.
    fn append_to(&self, bytes: &mut Vec<u8>) {
        bytes.resize(bytes.len().next_multiple_of(Self::ALIGNMENT), 0);
        bytes.extend(bytemuck::bytes_of(self));
    }
}

macro_rules! uniform_fields {
    ($($type:ty: $wgsl:literal aligned to $alignment:literal;)+) => {
        $(impl UniformField for $type {
            const WGSL_TYPE: &str = $wgsl;
            const ALIGNMENT: usize = $alignment;
        })+
    };
}

uniform_fields! {
    f32: "f32" aligned to 4;
    i32: "i32" aligned to 4;
    u32: "u32" aligned to 4;
    Vec2: "vec2f" aligned to 8;
    IVec2: "vec2i" aligned to 8;
    Vec3: "vec3f" aligned to 16;
    Vec4: "vec4f" aligned to 16;
    IVec4: "vec4i" aligned to 16;
    Mat4: "mat4x4f" aligned to 16;
    [Vec4; 3]: "array<vec4f, 3>" aligned to 16;
    [Vec4; 16]: "array<vec4f, 16>" aligned to 16;
}

macro_rules! uniform_struct {
    ($(#[$doc:meta])* struct $name:ident { $($(#[$field_doc:meta])* $field:ident: $type:ty,)+ }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Default)]
        pub(super) struct $name { $($(#[$field_doc])* pub $field: $type),+ }

        impl $name {
            /// Returns the struct's declaration in WGSL.
            pub fn wgsl() -> String {
                use super::uniform_struct::UniformField;
                let fields = [$(format!("{}: {}", stringify!($field), <$type>::WGSL_TYPE)),+];
                format!("struct {} {{ {} }}\n", stringify!($name), fields.join(", "))
            }

            /// Returns the struct as a uniform buffer must hold it.
            pub fn bytes(&self) -> Vec<u8> {
                use super::uniform_struct::UniformField;
                let mut bytes = Vec::new();
                $(self.$field.append_to(&mut bytes);)+
                bytes.resize(bytes.len().next_multiple_of(16), 0);
                bytes
            }
        }
    };
}
pub(super) use uniform_struct;
