//! Checks that the manual's commands run, that its graphs build, and that its links lead somewhere.

use std::path::{Path, PathBuf};

use crate::shell::Shell;

/// Returns the path and text of the README and of each page under `docs`.
fn pages() -> Vec<(PathBuf, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let docs = ["docs", "docs/nodes"]
        .into_iter()
        .flat_map(|folder| root.join(folder).read_dir().unwrap())
        .map(|entry| entry.unwrap().path());
    let pages =
        docs.chain([root.join("README.md")]).filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    pages.map(|path| (path.clone(), std::fs::read_to_string(path).unwrap())).collect()
}

/// Returns a command from the manual with its sizes reduced, so that it runs quickly and submits no jobs.
fn made_small(call: &str) -> String {
    let mut words: Vec<&str> = call.split('#').next().unwrap().split_whitespace().collect();
    for index in 1..words.len() {
        words[index] = match (words[index - 1], words[index]) {
            ("--size", _) => "64x36",
            ("--seconds", _) => "0.1",
            ("--resolution", samples) if samples.parse::<u32>().unwrap() > 2100 => "257",
            (_, word) => word,
        };
    }
    words.extend((words.first() == Some(&"farm")).then_some("--dry-run"));
    words.join(" ")
}

#[test]
fn commands_run_and_graphs_build() {
    let (mut graph_count, mut command_count) = (0, 0);
    for (_, text) in pages() {
        let shell = Shell::new();
        for (language, block) in text.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap()) {
            if language == "ron" {
                shell.write("island.ron", block);
                shell.succeeds("build example:imported --resolution 33 -o valley.png");
                shell.succeeds("build island.ron --resolution 33 --out-dir snippet");
                graph_count += 1;
            }
            let calls =
                block.lines().filter_map(|line| line.strip_prefix("orogeny ").or(line.strip_prefix("scripts/run ")));
            for call in calls.map(made_small).filter(|call| language == "sh" && !call.is_empty()) {
                shell.succeeds(&call);
                command_count += 1;
            }
        }
    }
    assert!(graph_count >= 2 && command_count >= 10, "found {graph_count} graphs and {command_count} commands");
}

#[test]
fn links_lead_to_files_and_headings() {
    for (path, text) in pages() {
        for link in text
            .split("](")
            .skip(1)
            .map(|rest| rest.split(')').next().unwrap())
            .filter(|link| !link.starts_with("http"))
        {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            let is_heading = |line: &str| {
                let words = line.trim_start_matches(['#', ' ']).to_lowercase().replace(',', "");
                line.starts_with('#') && words.replace(' ', "-") == anchor
            };
            assert!(
                target.exists()
                    && (anchor.is_empty() || std::fs::read_to_string(&target).unwrap().lines().any(is_heading)),
                "{path:?}: {link}"
            );
        }
    }
}

#[test]
fn the_worked_node_is_the_real_one() {
    let read = |path: &str| std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(path)).unwrap();
    let source = ["nodes/filter/clamp.rs", "shaders/nodes/soft_clamp.wgsl", "nodes/mod.rs"].map(read).concat();
    let page = read("docs/adding-a-node.md");
    let blocks: Vec<&str> =
        page.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap().1).collect();
    assert_eq!(blocks.len(), 6);
    for block in blocks {
        assert!(source.contains(block), "the source no longer has:\n{block}");
    }
}
