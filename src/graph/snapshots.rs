//! Snapshots, which are named copies of a graph that are saved inside it.

use std::sync::Arc;

use super::Graph;

#[derive(Debug, Clone)]
pub(crate) struct Snapshot {
    pub name: String,
    /// A JPEG, in hexadecimal.
    pub thumbnail: Arc<str>,
    /// The graph as it was, without its snapshots.
    pub graph: Arc<Graph>,
}

#[cfg(feature = "editor")]
impl Graph {
    /// Stores the graph as a snapshot, which replaces any other of this name.
    pub(crate) fn take_snapshot(&mut self, name: &str, thumbnail: &str) {
        let graph = Arc::new(Self { snapshots: Vec::new(), comment: Vec::new(), ..self.clone() });
        self.snapshots.retain(|snapshot| snapshot.name != name);
        self.snapshots.push(Snapshot { name: name.to_owned(), thumbnail: thumbnail.into(), graph });
    }

    /// Returns the graph to the state in `snapshot`. It keeps its snapshots, its header comment and its origin.
    pub(crate) fn restore(&mut self, snapshot: &Snapshot) {
        let Self { snapshots, comment, origin, .. } = std::mem::take(self);
        *self = Self { snapshots, comment, origin, ..Self::clone(&snapshot.graph) };
    }

    /// Returns a line for each difference from `then` that can change the terrain.
    pub(crate) fn changes_since(&self, then: &Self) -> Vec<String> {
        let mut lines = Vec::new();
        if self.world != then.world {
            let [before, after] = [then.world, self.world]
                .map(|world| format!("{} × {} m, seed {}", world.size_m[0], world.size_m[1], world.seed));
            lines.push(format!("world: was {before}, now {after}"));
        }
        lines.extend(then.node_names().filter(|name| !self.has(name)).map(|name| format!("{name}: removed")));
        for node in self.nodes() {
            let Some(old) = then.node(&node.name).ok().filter(|old| old.kind_name == node.kind_name) else {
                lines.push(format!("{}: added", node.name));
                continue;
            };
            for param in &node.params {
                let Some(before) = old.param(&param.name).filter(|before| **before != param.value) else { continue };
                // Curves and strokes are too long to quote.
                let change = Some(format!("was {before}, now {}", param.value)).filter(|text| text.len() < 80);
                lines.push(format!("{}.{}: {}", node.name, param.name, change.as_deref().unwrap_or("changed")));
            }
            let [before, after] = [then.inputs(old), self.inputs(node)].map(|wires| super::write::links(&wires));
            lines.extend((before != after).then(|| format!("{}: rewired", node.name)));
            lines.extend(
                (old.is_bypassed != node.is_bypassed)
                    .then(|| format!("{}: {}", node.name, if old.is_bypassed { "back in use" } else { "bypassed" })),
            );
        }
        lines.extend((!self.outputs().eq(then.outputs())).then(|| "outputs: changed".to_owned()));
        lines
    }
}
