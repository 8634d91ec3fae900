//! Draws a trace without Graphviz, which a notebook's machine may not have.

use layout::backends::svg::SVGWriter;
use layout::gv::{DotParser, GraphBuilder};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

/// The SVG of a graph in DOT.
#[pyfunction]
pub fn draw(py: Python<'_>, dot: &str) -> PyResult<String> {
    py.detach(|| lay_out(dot)).map_err(PyValueError::new_err)
}

fn lay_out(dot: &str) -> Result<String, String> {
    let graph = DotParser::new(dot).process()?;
    let (mut builder, mut writer) = (GraphBuilder::new(), SVGWriter::new());
    builder.visit_graph(&graph);
    builder.get().do_it(false, false, false, &mut writer);
    Ok(writer.finalize())
}
