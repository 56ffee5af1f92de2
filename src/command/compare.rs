//! `gmachine compare`.

use comfy_table::Table;
use gmachine::{Error, Options, Program, Strategy};

use crate::arguments::CompareArgs;
use crate::context::{Context, Manner};
use crate::output::{Output, table};
use crate::row::{LABELS, Row};
use crate::status::Status;

/// How much of a result the table shows, in characters.
const SHOWN: usize = 48;

pub fn run(CompareArgs { input, goal, max_work }: &CompareArgs) -> Status {
    Context::run(input, goal.options(), false, Manner::Live, |context| {
        let program = context.program()?;
        context.output.warnings(program.warnings());
        let mut options = context.options.clone();
        options.limits.max_work = Some(*max_work);
        print(&program, options, &context.output)
    })
}

pub fn print(program: &Program, mut options: Options, output: &Output) -> Result<Status, Error> {
    let (mut rows, mut disputes, mut status) = (Vec::new(), Vec::new(), Status::Value);
    // The token of call-by-name never rewrites, so marks mean nothing to it.
    let strategies =
        Strategy::ALL.iter().filter(|&&it| it != Strategy::Name || !program.has_marks());
    for &strategy in strategies {
        options.strategy = strategy;
        let comparison = program.compare(&options)?;
        let row = Row::from(&comparison);
        disputes.extend(row.dispute());
        status = status.max(row.status());
        output.settle(status);
        match output.json {
            true => output.closing_object(&comparison),
            false => rows.push(row),
        }
        if status == Status::Interrupted {
            break;
        }
    }
    if !output.json {
        output.table(&figures(&rows));
        output.line("");
        output.table(&checks(&rows));
    }
    output.flush();
    if program.has_marks() {
        output.remark("call-by-name is left out, as it takes no marks");
    }
    disputes.iter().for_each(|dispute| output.remark(dispute));
    Ok(status)
}

/// A row for each strategy. A counter that no engine kept has no column.
fn figures(rows: &[Row]) -> Table {
    let kept: Vec<usize> =
        (0..LABELS.len()).filter(|&at| rows.iter().any(|row| row.counts()[at].is_some())).collect();
    let labels: Vec<String> = kept.iter().map(|&at| LABELS[at].to_string()).collect();
    let peak = rows.iter().any(|row| row.peak_bytes.is_some()).then_some("peak space");
    let header: Vec<&str> = ["strategy", "result"]
        .into_iter()
        .chain(labels.iter().map(|it| &**it))
        .chain(peak)
        .collect();
    let mut table = table(&header, 2..header.len());
    for row in rows {
        let counts = kept.iter().map(|&at| row.counts()[at].take().unwrap_or_default());
        let start = [row.strategy.to_string(), row.shown().brief(SHOWN)];
        table.add_row(start.into_iter().chain(counts).chain(row.peak()).collect::<Vec<_>>());
    }
    table
}

/// Whose the figures are, and what each was compared with. What is the same shares a line.
fn checks(rows: &[Row]) -> Table {
    let mut lines: Vec<[String; 3]> = Vec::new();
    for (at, label) in LABELS.iter().enumerate() {
        let counted = || rows.iter().filter(|row| row.counts()[at].is_some());
        let figure = if at == 0 { format!("result, {label}") } else { label.to_string() };
        for engines in counted().map(|row| row.witnesses(at)) {
            let alike = counted().filter(|row| row.witnesses(at) == engines);
            let under = match alike.map(|row| row.strategy.name()).collect::<Vec<_>>() {
                names if names.len() == Strategy::ALL.len() => "every strategy".to_owned(),
                names => names.join(", "),
            };
            match lines.iter_mut().find(|line| line[1] == under && line[2] == engines) {
                Some([figures, ..]) if figures.ends_with(&figure) => {}
                Some([figures, ..]) => *figures += &format!(", {figure}"),
                None => lines.push([figure.clone(), under, engines]),
            }
        }
    }
    if rows.iter().any(|row| row.peak_bytes.is_some()) {
        let under =
            if rows.len() == Strategy::ALL.len() { "every strategy" } else { "each of these" };
        lines.push(
            ["peak space", under, "fast alone: its stack and reachable heap"].map(str::to_owned),
        );
    }
    let mut table = table(&["figure", "under", "whose it is, and who agrees"], 0..0);
    table.add_rows(lines);
    table
}
