//! Places nodes on the canvas automatically, in columns from left to right.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use petgraph::Direction;
use petgraph::algo::toposort;
use petgraph::stable_graph::NodeIndex;

use super::{Graph, GraphNode};

/// Nodes are placed on a grid of slots of this width and height. A node is one slot wide and several high.
const SLOT_SIZE: [f32; 2] = [210.0, 20.0];

impl GraphNode {
    /// Returns about the width and the height that the node takes on the canvas.
    pub(crate) fn canvas_size(&self) -> [f32; 2] {
        [160.0, 104.0 + 19.0 * self.kind().map_or(3, |kind| kind.inputs.len() + kind.outputs.len()) as f32]
    }
}

impl Graph {
    /// Gives each of the `unplaced` nodes a position to the right of its inputs, where it covers no other node.
    pub(super) fn lay_out(&mut self, unplaced: &[NodeIndex]) {
        let sorted = toposort(&self.dag, None).unwrap_or_default();
        let mut columns: HashMap<NodeIndex, i32> = HashMap::new();
        for &node in &sorted {
            let after_inputs = self.dag.neighbors_directed(node, Direction::Incoming).map(|input| columns[&input] + 1);
            columns.insert(node, after_inputs.max().unwrap_or(0));
        }
        // Each node then moves right, to the column before its first consumer, which keeps wires short.
        for &node in sorted.iter().rev() {
            let first_consumer = self.dag.neighbors(node).map(|consumer| columns[&consumer]).min();
            columns.extend(first_consumer.map(|column| (node, column - 1)));
        }

        let slots = |at: [f32; 2], node: &GraphNode| {
            let [x, y, bottom] =
                [at[0] / SLOT_SIZE[0], at[1] / SLOT_SIZE[1], (at[1] + node.canvas_size()[1]) / SLOT_SIZE[1] + 1.0];
            let rows = move |x: i32| (y.floor() as i32..=bottom as i32).map(move |y| [x, y]);
            (x.floor() as i32..=x.ceil() as i32).flat_map(rows)
        };
        let to_place: HashSet<&NodeIndex> = unplaced.iter().collect();
        let placed = self.order.iter().filter(|node| !to_place.contains(node));
        let mut taken: HashSet<[i32; 2]> = placed.flat_map(|&node| slots(self.dag[node].at, &self.dag[node])).collect();
        let mut by_column = unplaced.to_vec();
        by_column.sort_by_key(|node| columns[node]);
        for column in by_column.chunk_by(|a, b| columns[a] == columns[b]) {
            let mut preferred_rows: Vec<(i32, NodeIndex)> =
                column.iter().map(|&node| (self.row_between_inputs(node), node)).collect();
            preferred_rows.sort_by_key(|&(row, _)| row);
            let mut row = i32::MIN;
            for (preferred_row, node) in preferred_rows {
                let at = |row: i32| [columns[&node] as f32 * SLOT_SIZE[0], row as f32 * SLOT_SIZE[1]];
                row = row.max(preferred_row);
                while slots(at(row), &self.dag[node]).any(|slot| taken.contains(&slot)) {
                    row += 1;
                }
                taken.extend(slots(at(row), &self.dag[node]));
                Arc::make_mut(&mut self.dag[node]).at = at(row);
            }
        }
    }

    /// Returns the row that puts the middle of `node` level with the average middle of its inputs.
    fn row_between_inputs(&self, node: NodeIndex) -> i32 {
        let level_with = |input: NodeIndex| {
            self.dag[input].at[1] + (self.dag[input].canvas_size()[1] - self.dag[node].canvas_size()[1]) / 2.0
        };
        let tops: Vec<f32> = self.dag.neighbors_directed(node, Direction::Incoming).map(level_with).collect();
        (tops.iter().sum::<f32>() / tops.len().max(1) as f32 / SLOT_SIZE[1]).round() as i32
    }
}
