//! Queries on the columns of one file.

use crate::input::Fields;
use crate::supervise::run;
use crate::value::Value;
use cqrrs_core::query::{self, Binary, Node, Query, Table, Unary};
use cqrrs_core::{Error, Result, account};

/// The steps of a request. R numbers the kinds of step in the order of `query_steps`, and counts operands from one.
fn nodes(request: &Fields) -> Result<Vec<Node<'_>>> {
    const UNARY: [Unary; 5] = [Unary::Abs, Unary::Floor, Unary::Sqrt, Unary::IsMissing, Unary::Not];
    const BINARY: [Binary; 9] = [
        Binary::Add,
        Binary::Subtract,
        Binary::Multiply,
        Binary::Divide,
        Binary::Lesser,
        Binary::Greater,
        Binary::Below,
        Binary::AtMost,
        Binary::Equal,
    ];
    let (steps, tables) = (request.indices("steps")?, request.columns("tables", 0)?);
    let node = |step: &[usize]| {
        let &[kind, a, b, c] = step else { return None };
        Some(match kind {
            0 => Node::Column(a),
            1 => Node::Constant(*tables.get(a)?.first()?),
            2 => Node::When(a, b, c),
            3 => Node::Pick(a, tables.get(b)?),
            4 => Node::Interval(a, tables.get(b)?),
            5..10 => Node::Unary(UNARY[kind - 5], a),
            _ => Node::Binary(*BINARY.get(kind - 10)?, a, b),
        })
    };
    steps
        .chunks(4)
        .map(node)
        .collect::<Option<_>>()
        .ok_or_else(|| Error::Invalid("A query is malformed.".into()))
}

fn with_table<T>(data: &Fields, body: impl FnOnce(Table<'_>) -> Result<T>) -> Result<T> {
    body(Table { columns: &data.columns("columns", 0)?, rows: data.count("rows")? })
}

fn as_list(columns: Vec<Vec<f64>>) -> Value {
    columns.into_iter().map(Value::from).collect()
}

pub fn aggregate(data: &Fields, request: &Fields) -> Result<Value> {
    let query = Query {
        nodes: &nodes(request)?,
        filter: request.indices("where")?.first().copied(),
        by: &request.indices("by")?,
        sums: &request.indices("sums")?,
        least: &request.indices("least")?,
        most: &request.indices("most")?,
        cross: &request.indices("cross")?,
    };
    with_table(data, |table| run(request, |context| query::aggregate(table, &query, context))).map(as_list)
}

pub fn evaluate(data: &Fields, request: &Fields) -> Result<Value> {
    let (nodes, results) = (nodes(request)?, request.indices("by")?);
    with_table(data, |table| run(request, |context| query::evaluate(table, &nodes, &results, context)))
        .map(as_list)
}

pub fn checksum(data: &Fields, _request: &Fields) -> Result<Value> {
    with_table(data, |table| Ok(query::checksum(table).into()))
}

/// The values that at `least` so many rows have.
pub fn heaps(data: &Fields, request: &Fields) -> Result<Value> {
    Ok(account::heaps(data.numbers("y")?, request.count("least")?).values.into())
}
