//! Places a graph's states in rows by depth, each near the states that lead to it.

use lanewise::explore::Graph;

pub struct Placement {
    /// For each state, its centre across its row in units of one state's width, and its row.
    pub places: Vec<(f32, usize)>,
    pub columns: usize,
    pub rows: usize,
}

pub fn place(graph: &Graph) -> Placement {
    let depth = |node: usize| graph.nodes[node].depth as usize;
    let mut rows = vec![Vec::new(); (0..graph.nodes.len()).map(depth).max().map_or(0, |deepest| deepest + 1)];
    (0..graph.nodes.len()).for_each(|node| rows[depth(node)].push(node));
    let columns = rows.iter().map(Vec::len).max().unwrap_or(0);
    let mut across = vec![0.0; graph.nodes.len()];
    let spread = |row: &[usize], across: &mut [f32]| {
        let margin = (columns - row.len()) as f32 / 2.0;
        row.iter().enumerate().for_each(|(index, &node)| across[node] = margin + index as f32 + 0.5);
    };
    // Sorting each row by the mean place of its parents takes out most crossings.
    for (row, nodes) in rows.iter_mut().enumerate() {
        let pull = |node: usize| {
            let parents = graph.edges.iter().filter(|edge| edge.to == node && depth(edge.from) < row);
            let (sum, count) = parents.fold((0.0, 0.0), |(sum, count), edge| (sum + across[edge.from], count + 1.0));
            (sum / f32::max(count, 1.0) * 64.0) as u32
        };
        nodes.sort_by_cached_key(|&node| pull(node));
        spread(nodes, &mut across);
    }
    Placement {
        places: (0..graph.nodes.len()).map(|node| (across[node], depth(node))).collect(),
        columns,
        rows: rows.len(),
    }
}
