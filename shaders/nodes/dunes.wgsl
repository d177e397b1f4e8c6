// Adds one train of parallel dunes to `sand`. The Rust twin is `AddTrain` in nodes/generate/dunes.rs.
//
// The phase runs from 0 to 1 between one trough and the next. The steep slip face takes the last share s of it:
//   dune = crest × min(w² (WINDWARD_SQUARE - WINDWARD_CUBE w), (1 - phase) / s),   where w = min(phase / (1 - s), 1)
// A large train keeps the higher of itself and the sand. A superimposed one is added where the sand is `exposed`,
// which is on the windward slopes. The kernel writes the new sand and the new `exposed`.
// The dunes are drawn from this profile, not simulated, so any window can be computed alone.
//
// The noise in `bend` shifts the phase, and that in `swell` varies the crest's height. The table holds the phase of
// each of the window's columns, and then of each row.

fn kernel(p: vec2i) -> vec2f {
    let column_phase = table_f32(p.x - args.window.x);
    let row_phase = table_f32(args.window.z + p.y - args.window.y);
    let safe_height_m = max(args.height_m, MIN_HEIGHT_M);
    let crest_m = args.height_m * smooth_ramp(SWELL_BIAS + swell(p));
    let phase = fract(column_phase + row_phase + bend(p) + HORN_SHIFT * swell(p));

    // The slip face takes as much of the phase as it needs to fall from the crest at the set angle.
    let east = args.phase_per_column + 0.5 * (bend(p + vec2i(1, 0)) - bend(p - vec2i(1, 0)));
    let south = args.phase_per_row + 0.5 * (bend(p + vec2i(0, 1)) - bend(p - vec2i(0, 1)));
    let phase_per_cell = length(vec2f(east, south));
    let slip_share = clamp(crest_m * phase_per_cell / args.slip_drop_m, MIN_SLIP_SHARE, MAX_SLIP_SHARE);
    let windward = min(phase / (1.0 - slip_share), 1.0);
    let slip_face = (1.0 - phase) / slip_share;
    let profile = min(windward * windward * (WINDWARD_SQUARE - WINDWARD_CUBE * windward), slip_face);
    let dune_m = crest_m * lerp(MEAN_PROFILE, profile, args.visibility);

    if args.is_superimposed == 1u {
        return vec2f(sand(p) + exposed(p) * dune_m, exposed(p) * (1.0 - SHELTER * dune_m / safe_height_m));
    }
    // Small dunes keep clear of the trough and the brink of whichever large dune is on top.
    let mid_slope = saturate(EXPOSURE_RATE * min(windward, 1.0 - windward) - EXPOSURE_OFFSET);
    let on_top = saturate(0.5 + BURIAL_SHARPNESS * (dune_m - sand(p)) / safe_height_m);
    return vec2f(max(sand(p), dune_m), lerp(exposed(p), mid_slope, on_top));
}
