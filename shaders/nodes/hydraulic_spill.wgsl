fn kernel(p: vec2i) -> vec3f {
    let own = ground(p) + water(p);
    if is_rim(p) {
        return vec3f(own, 0.0, 0.0);
    }
    var total = 0.0;
    for (var i = 0; i < 8; i++) {
        total += max(own - (ground(p + around(i)) + water(p + around(i))), 0.0) * nearness(i);
    }
    let water_out = min(water(p) / max(total, 1e-12), 1.0 / 9.0);
    return vec3f(own, water_out, water_out * load(p) / max(water(p), 1e-12));
}
