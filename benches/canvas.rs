//! Compares the time to draw the canvas with 500 nodes and with 50. Run it with `cargo bench --bench canvas`.

use orogeny::benchmarks::canvas_frame_ms;

fn main() -> orogeny::Result<()> {
    let (few_ms, many_ms) = (canvas_frame_ms(50)?, canvas_frame_ms(500)?);
    println!("50 nodes: {few_ms:.2} ms; 500 nodes: {many_ms:.2} ms, {:.1} times as long", many_ms / few_ms);
    Ok(())
}
