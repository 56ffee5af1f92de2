//! `gmachine profile --space`.

use gmachine::space::{Band, Bytes, Space, Trials};
use gmachine::{Error, Program, Stop, Strategy};
use indicatif::HumanCount;

use crate::arguments::ProfileArgs;
use crate::context::Context;
use crate::draw::write_file;
use crate::json::SpaceObject;
use crate::output::{Output, table};
use crate::status::Status;

/// What each band is drawn with. They need no colour to be told apart.
const SHADES: [char; 6] = ['█', '▒', '#', '░', '+', '·'];
const COLUMNS: u64 = 60;
const ROWS: u64 = 10;

pub fn run(
    arguments: &ProfileArgs,
    program: &Program,
    context: &Context<'_>,
) -> Result<Status, Error> {
    let (output, options) = (&context.output, context.remaining_options());
    let space = match arguments.streams.are_given() {
        true => program.space_of_run(context.input_of(&arguments.streams)?, &options)?,
        false => program.space(&options)?,
    };
    let own = Status::from(&space.outcome);
    match &arguments.output {
        Some(path) if path == "-" => {
            output.document(&space.chart());
            return Ok(own);
        }
        Some(path) => write_file(&space.chart(), path)?,
        None => {}
    }
    if !output.json {
        show(&space, output);
    }
    let trials = space.advise(&context.limits());
    let status = own.max(trials.stop.map_or(Status::Value, Status::from));
    if output.json {
        output.closing_object(&SpaceObject::new(&space, &trials));
        return Ok(status);
    }
    advise(&space, &trials, options.strategy, output);
    if own != Status::Value {
        output.outcome(&space.outcome);
    }
    Ok(status)
}

fn show(space: &Space, output: &Output) {
    let (Some(peak), bands) = (space.peak(), space.main_bands(SHADES.len())) else { return };
    let (highest, last) = (Bytes(space.peak_bytes()).to_string(), space.outcome.cost.beta);
    for row in (0..ROWS).rev() {
        let height = (space.peak_bytes() * (2 * row + 1)).div_ceil(2 * ROWS);
        let cells: String =
            (0..COLUMNS).map(|column| shade(&bands, census(space, column), height)).collect();
        let (label, axis) = if row == ROWS - 1 { (&*highest, '┤') } else { ("", '│') };
        output.line(format!("{label:>9} {axis}{cells}").trim_end());
    }
    output.line(format_args!("{:>9} └{}", 0, "─".repeat(COLUMNS as usize)));
    output.line(format_args!("{:>71}\n", format!("β {}", HumanCount(last))));
    let mut table = table(&["", "made by", "at the peak", "%"], 2..4);
    for (band, shade) in bands.iter().zip(SHADES) {
        let bytes = band.bytes[peak];
        let share = format!("{:.1}", 100.0 * bytes as f64 / space.peak_bytes().max(1) as f64);
        table.add_row([shade.into(), band.label().into(), Bytes(bytes).to_string(), share]);
    }
    output.table(&table);
    output.flush();
}

/// The largest census that falls in a column, or else the last before it.
fn census(space: &Space, column: u64) -> usize {
    let whole = u128::from(space.outcome.cost.beta) + 1;
    let [start, end] = [column, column + 1].map(|edge| {
        space.betas.partition_point(|&beta| u128::from(beta * COLUMNS) < whole * u128::from(edge))
    });
    let total = |&at: &usize| space.bands.iter().map(|band| band.bytes[at]).sum::<u64>();
    (start..end).max_by_key(total).unwrap_or(start.saturating_sub(1))
}

fn shade(bands: &[Band], census: usize, height: u64) -> char {
    let mut top = 0;
    let found = bands.iter().position(|band| {
        top += band.bytes[census];
        top >= height
    });
    found.map_or(' ', |band| SHADES[band])
}

fn advise(space: &Space, trials: &Trials, strategy: Strategy, output: &Output) {
    let tried = if trials.runs == 1 {
        "1 mark was tried".into()
    } else {
        format!("{} marks were tried", trials.runs)
    };
    output.line(match (trials.advice.len(), trials.runs, &space.outcome.result) {
        (1.., _, Ok(_)) => {
            format!("\n{tried}. With one mark below, the result is the same:\n")
        }
        (1.., _, Err(_)) => format!("\n{tried}. With one mark below, the run ends:\n"),
        (0, 1.., _) => format!("\n{tried}, and none alone lowers the peak."),
        _ if strategy == Strategy::Name => {
            "\nCall-by-name takes no marks, so none was tried.".into()
        }
        (.., Ok(_) | Err(Stop::MemoryLimit)) => {
            "\nThe profile points to no mark that is worth a trial.".into()
        }
        _ => "\nThe run has no result to hold a trial to, so no mark was tried.".into(),
    });
    let mut table = table(&["mark", "at", "peak", "β", "written"], 2..4);
    for advice in &trials.advice {
        let place = format!("{}:{}:{}", advice.file, advice.line, advice.column);
        let (peak, beta) =
            (Bytes(advice.peak_bytes).to_string(), HumanCount(advice.beta).to_string());
        table.add_row([advice.mark, &place, &peak, &beta, &advice.excerpt]);
    }
    if !trials.advice.is_empty() {
        output.table(&table);
    }
    output.flush();
    trials.stop.inspect(|stop| output.remark(format_args!("the trials were cut short: {stop}")));
}
