//! A frame of the canvas with 500 nodes, against one with 50. Run with `cargo bench --bench canvas`.

use orogeny::benchmarks::canvas_frame_ms;

fn main() -> orogeny::Result<()> {
    let (few, many) = (canvas_frame_ms(50)?, canvas_frame_ms(500)?);
    println!("50 nodes: {few:.2} ms; 500 nodes: {many:.2} ms, {:.1} times as long", many / few);
    Ok(())
}
