// Applies brush strokes to `field`, in order. The Rust twin is `ApplyStrokes` in nodes/shared/brush.rs.
//
// A stroke is a polyline with an amount at each point. Each of its segments proposes a change,
//   falloff(distance to the segment / radius) × what the tool would do at full strength,
// and only the largest is made, so segments do not add up where they meet.
//
// For each stroke the table holds its tool, point count, origin (x, y), bounds (left, top, right, bottom) and radius.
// Each point then has its offset from that origin, and its amount. Lengths are in cells.

// Returns what one segment would add to `value` at a distance of `radii` times the stroke's radius.
fn segment_change(tool: i32, value: f32, amount: f32, radii: f32) -> f32 {
    // The soft falloff fades over the whole radius, and the firm one over its outer half.
    let soft = smooth_ramp(1.0 - radii);
    let firm = smooth_ramp(2.0 - 2.0 * radii);
    // A ridge has a sharp crest and concave flanks.
    let foot = smooth_ramp(RIDGE_FOOT_SHARPNESS - RIDGE_FOOT_SHARPNESS * radii);
    let crest = max(1.0 - radii, 0.0) * lerp(1.0, 1.0 - radii, RIDGE_CONCAVITY) * foot;
    switch tool {
        case TOOL_RAISE: { return soft * amount; }
        case TOOL_LOWER: { return -soft * amount; }
        case TOOL_FLATTEN: { return firm * (amount - value); }
        case TOOL_MASK: { return firm * saturate(amount) * (1.0 - value); }
        case TOOL_ERASE: { return -firm * saturate(amount) * value; }
        case TOOL_RIDGE: { return crest * max(amount - value, 0.0); }
        // The remaining tool cuts a valley.
        default: { return soft * min(amount - value, 0.0); }
    }
}

// Returns a point's x, y and amount.
fn table_point(i: i32) -> vec3f {
    return vec3f(table_f32(i), table_f32(i + 1), table_f32(i + 2));
}

fn table_vec2i(i: i32) -> vec2i {
    return vec2i(table_i32(i), table_i32(i + 1));
}

fn kernel(p: vec2i) -> f32 {
    var value = field(p);
    var header = 0;
    for (var stroke = 0; stroke < args.stroke_count; stroke++) {
        let point_count = table_i32(header + 1);
        let next_header = header + HEADER_WORDS + POINT_WORDS * point_count;
        let is_in_bounds = all(p >= table_vec2i(header + 4)) && all(p < table_vec2i(header + 6));
        if is_in_bounds {
            let tool = table_i32(header);
            let origin = table_vec2i(header + 2);
            let radius = table_f32(header + 8);
            let at = vec2f(p - origin);
            var largest = 0.0;
            for (var i = header + HEADER_WORDS; i + POINT_WORDS < next_header; i += POINT_WORDS) {
                let start = table_point(i);
                let along = table_point(i + POINT_WORDS) - start;
                // The nearest point of the segment lies this share of the way along it.
                let share = saturate(dot(at - start.xy, along.xy) / (dot(along.xy, along.xy) + LENGTH_EPSILON));
                let radii = length(at - start.xy - share * along.xy) / radius;
                let change = segment_change(tool, value, start.z + share * along.z, radii);
                largest = select(largest, change, abs(change) > abs(largest));
            }
            value += largest;
        }
        header = next_header;
    }
    return value;
}
