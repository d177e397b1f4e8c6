fn kernel(p: vec2i) -> f32 {
    let own = before(p);
    var total = 0.0;
    var drop = 0.0;
    for (var i = 0; i < 8; i++) {
        let slope = max(own - before(p + around(i)), 0.0) * nearness(i);
        let pull = slope * slope * nearness(i) * parting(p);
        total += pull;
        drop += pull * (own - ground(p + around(i)));
    }
    let stream = sqrt(clamp(outflow(p) / parting(p), 1.0, 100.0));
    let power = args.rate * softness(p) * stream;
    let balanced = min(args.head_gain * mean_rise(p) / stream, args.steepest_m);
    return own - power * (drop - balanced) / (1.0 + power * total);
}
