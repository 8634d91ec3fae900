//! Drawings for Graphviz. Clauses and constraints are numbered from 1, variables as in DIMACS.

use petgraph::dot::{Config, Dot};
use petgraph::graph::{DiGraph, NodeIndex};

use super::{Cluster, Clustering};

/// Draws a graph whose weights are the attributes of its nodes and edges.
fn draw(graph: &DiGraph<String, &str>) -> String {
    let config = [Config::NodeNoLabel, Config::EdgeNoLabel];
    let edges = |_, edge: petgraph::graph::EdgeReference<&str>| edge.weight().to_string();
    Dot::with_attr_getters(graph, &config, &edges, &|_, (_, node)| node.clone()).to_string()
}

impl Clustering {
    /// The dendrogram, with a box at the top of each constraint.
    pub fn to_dot(&self) -> String {
        let attributes = |_, clause: &Option<u32>| match clause {
            Some(clause) => format!("shape=plain label=\"{}\"", clause + 1),
            None => "shape=point".to_string(),
        };
        let mut graph = self.dendrogram.tree().map(attributes, |_, ()| "arrowhead=none");
        for (number, cluster) in (1..).zip(&self.clusters) {
            let content = match cluster.clauses[..] {
                [clause] => format!("clause {}", clause + 1),
                _ => format!("{} variables\\n{} nodes", cluster.vars().len(), cluster.nodes()),
            };
            graph[cluster.subtree] = format!("shape=box label=\"constraint {number}\\n{content}\"");
        }
        draw(&graph)
    }
}

impl Cluster {
    /// The BDD, with a dashed edge where a variable is false.
    pub fn to_dot(&self) -> String {
        let mut graph = DiGraph::new();
        for constant in ["false", "true"] {
            graph.add_node(format!("shape=box label=\"{constant}\""));
        }
        for decision in self.conjunction.decisions() {
            let node = graph.add_node(format!("label=\"{}\"", decision.var.lit(true)));
            for (child, style) in decision.children.into_iter().zip(["style=dashed", ""]) {
                graph.add_edge(node, NodeIndex::new(child as usize), style);
            }
        }
        if self.conjunction.root() == 0 {
            graph.remove_node(NodeIndex::new(1));
        }
        draw(&graph)
    }
}
