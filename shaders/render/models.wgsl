// Draws the aircraft, which is lit at its vertices.

struct AircraftVertex {
    @builtin(position) clip: vec4f,
    @location(0) color: vec3f,
}

// Places a vertex of the aircraft, and lights its glossy paint.
@vertex
fn aircraft_vertex(
    @location(0) model_position: vec3f,
    @location(1) model_normal: vec3f,
    @location(2) albedo: vec3f,
) -> AircraftVertex {
    let position = (frame.aircraft_transform * vec4f(model_position, 1.0)).xyz;
    let normal = normalize((frame.aircraft_transform * vec4f(model_normal, 0.0)).xyz);
    let visibility = Visibility(cloud_shadow(position), 0.6 + 0.4 * normal.y);
    let color = lit_color(Surface(albedo, 0.4, normal), visibility, toward_eye(position));
    return AircraftVertex(frame.to_clip * vec4f(position, 1.0), color);
}

@fragment
fn aircraft_fragment(aircraft: AircraftVertex) -> @location(0) vec4f {
    return output_color(aircraft.color);
}
