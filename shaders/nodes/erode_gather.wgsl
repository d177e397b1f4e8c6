fn kernel(p: vec2i) -> f32 {
    var area = rain(p);
    for (var i = 0; i < 8; i++) {
        let slope = max(ground(p + around(i)) - ground(p), 0.0) * nearness(i);
        area += outflow(p + around(i)) * slope * slope;
    }
    return parting(p) * area;
}
