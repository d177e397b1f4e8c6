fn change(tool: i32, value: f32, amount: f32, away: f32) -> f32 {
    let soft = smooth_ramp(1.0 - away);
    let firm = smooth_ramp(2.0 - 2.0 * away);
    let crest = max(1.0 - away, 0.0) * lerp(1.0, 1.0 - away, 0.75) * smooth_ramp(8.0 - 8.0 * away);
    switch tool {
        case 0: { return soft * amount; }
        case 1: { return -soft * amount; }
        case 2: { return firm * (amount - value); }
        case 3: { return firm * saturate(amount) * (1.0 - value); }
        case 4: { return -firm * saturate(amount) * value; }
        case 5: { return crest * max(amount - value, 0.0); }
        default: { return soft * min(amount - value, 0.0); }
    }
}

fn table_point(i: i32) -> vec3f {
    return vec3f(table_f32(i), table_f32(i + 1), table_f32(i + 2));
}

fn kernel(p: vec2i) -> f32 {
    var value = field(p);
    var i = 0;
    for (var stroke = 0; stroke < args.count; stroke++) {
        let end = i + 9 + 3 * table_i32(i + 1);
        if all(p >= vec2i(table_i32(i + 4), table_i32(i + 5))) && all(p < vec2i(table_i32(i + 6), table_i32(i + 7))) {
            let tool = table_i32(i);
            let radius = table_f32(i + 8);
            let at = vec2f(p - vec2i(table_i32(i + 2), table_i32(i + 3)));
            var largest = 0.0;
            for (var point = i + 9; point + 3 < end; point += 3) {
                let start = table_point(point);
                let along = table_point(point + 3) - start;
                let share = saturate(dot(at - start.xy, along.xy) / (dot(along.xy, along.xy) + 1e-12));
                let own = change(tool, value, start.z + share * along.z, length(at - start.xy - share * along.xy) / radius);
                largest = select(largest, own, abs(own) > abs(largest));
            }
            value += largest;
        }
        i = end;
    }
    return value;
}
