//! The command: its streams, its JSON and its exit statuses.

mod support;

use std::io::{BufRead, BufReader, Write};

use serde_json::json;
use support::*;

#[test]
fn the_result_alone_goes_to_standard_output() {
    let done = gmachine(&["eval", "-e", r"(\x. x) (\y. (\z. z) y)"], "");
    assert_eq!((done.status, &*done.stdout), (0, "λy. (λz. z) y\n"));
    assert!(done.stderr.starts_with("β 1, σ 1, ε 8\nhint:"));
    assert_eq!(gmachine(&["eval", "--quiet"], r"\y. (\z. z) y").stderr, "");
}

#[test]
fn json_has_one_object_for_each_kind_of_answer() {
    let done = gmachine(
        &["eval", "--json", "--lines", "--max-steps", "5"],
        format!("\\x. x\n\n# no\n )\n{OMEGA}\n"),
    );
    let objects = done.objects();
    assert_eq!((done.status, objects.len()), (3, 3));
    assert_eq!(
        objects[0],
        json!({"status": "value", "result": "λx. x", "cost": {"beta": 0, "sigma": 0, "epsilon": 1}})
    );
    assert_eq!(
        [&objects[1]["status"], &objects[1]["line"], &objects[1]["column"]],
        [&json!("error"), &json!(4), &json!(2)]
    );
    assert_eq!(
        [&objects[2]["status"], &objects[2]["cost"]["beta"]],
        [&json!("step-limit"), &json!(5)]
    );
}

#[test]
fn each_line_has_a_line_of_output_even_with_no_result() {
    let done = gmachine(&["eval", "--lines", "--max-steps", "5"], format!("?\n{OMEGA}\n0"));
    assert_eq!(
        done.stdout,
        "-- error: unexpected character `?`\n-- stopped at the step limit\nλf. λx. x\n"
    );
}

#[test]
fn lines_keep_their_numbers_in_a_long_file_in_any_encoding() {
    let text = format!("{}?\r\n", "-- Ċ\r\n".repeat(50_000));
    let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [text.into_bytes(), utf16] {
        assert_eq!(gmachine(&["eval", "--lines", "--json"], bytes).objects()[0]["line"], 50_001);
    }
}

#[test]
fn a_line_that_cannot_be_read_spoils_no_other() {
    let bytes =
        [&b"\xCE\xBBx. x\n\xFF\xFD(\n"[..], &[b'x'; 6 << 20], b"\n\xCE\xBBy. y\n)"].concat();
    for jobs in ["1", "2"] {
        let objects =
            gmachine(&["eval", "--lines", "--json", "--max-memory", "10M", "--jobs", jobs], &bytes)
                .objects();
        let statuses: Vec<_> =
            objects.iter().map(|object| object["status"].as_str().unwrap()).collect();
        assert_eq!(statuses, ["value", "error", "memory-limit", "value", "error"]);
        assert_eq!(objects[4]["line"], 5);
    }
}

#[test]
fn a_line_from_a_pipe_is_answered_before_the_next_is_sent() {
    let mut child = command(&["eval", "--lines", "-"]).spawn().unwrap();
    let mut answers = BufReader::new(child.stdout.take().unwrap()).lines();
    for name in ["a", "b", "c"] {
        writeln!(child.stdin.as_ref().unwrap(), "\\{name}. {name}").unwrap();
        assert_eq!(answers.next().unwrap().unwrap(), format!("λ{name}. {name}"));
    }
    drop(child.stdin.take());
    assert!(child.wait().unwrap().success());
}

#[test]
fn any_number_of_jobs_prints_the_same() {
    // Slow lines among quick ones, a bad one, one that outgrows a job's share and one that outgrows all.
    let lines = [
        r"18 2 (\x. x) (\y. y)",
        "0",
        "free",
        ")",
        r"50000 (\x. x) (\y. y)",
        r"(\x. x x x) (\x. x x x)",
        "2 2",
    ];
    let text: String =
        (0..40).map(|index| format!("{}\n", lines[index * 5 % lines.len()])).collect();
    let run = |jobs| gmachine(&["eval", "--lines", "--max-memory", "30M", "--jobs", jobs], &text);
    let alone = run("1");
    assert_eq!((alone.status, alone.stdout.matches("memory limit").count()), (3, 6));
    for together in [run("2"), run("16")] {
        assert_eq!(
            (together.status, &together.stdout, &together.stderr),
            (3, &alone.stdout, &alone.stderr)
        );
    }
}

#[test]
fn binary_lambda_calculus_takes_closed_terms() {
    assert_eq!(
        gmachine(&["compile", "--to", "blc"], r"\f x. f (\y. x)").stdout,
        "00000111000110\n"
    );
    let refused = gmachine(&["compile", "--to", "blc"], "open");
    assert!(refused.status == 1 && refused.stderr.contains("`open` is free"));
}

#[test]
fn a_traced_step_has_its_rule_token_and_term() {
    let objects =
        gmachine(&["trace", "--json", "--only", "beta", "-e", r"(\x. x) (\y. y)"], "").objects();
    let token = json!({"direction": "up", "flag": null, "stacks": {"S": [], "B": ["⋆"]}});
    let step = json!({"step": 6, "label": "beta", "rule": "beta", "binder": "x", "token": token, "term": "⦇x⦈[x←λy. y]"});
    assert_eq!((objects.len(), &objects[0], &objects[1]["status"]), (2, &step, &json!("value")));
}

#[test]
fn an_error_in_a_loaded_file_names_that_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("mine.lam");
    std::fs::write(&path, "a = \\x. x\nb = )").unwrap();
    let done = gmachine(&["eval", "--load", path.to_str().unwrap(), "-e", "a"], "");
    assert!(done.status == 1 && done.stderr.contains("mine.lam:2:5"), "{}", done.stderr);
}

#[test]
fn a_file_that_cannot_be_read_is_named_with_the_cause() {
    for (path, cause) in
        [("nowhere.lam", "no such file"), ("examples", "folder"), (r"\x. x", "put `-e` before it")]
    {
        let done = gmachine(&["eval", path], "");
        assert!(
            done.status == 1 && done.stderr.contains(path) && done.stderr.contains(cause),
            "{}",
            done.stderr
        );
    }
}

#[test]
fn compare_has_a_row_for_each_strategy_and_a_limit_is_no_failure() {
    let done = gmachine(&["compare", "--json", "--max-work", "10000", "examples/unused.lam"], "");
    let rows = done.objects();
    let seen: Vec<_> = rows
        .iter()
        .map(|row| {
            format!("{} {} {}", row["strategy"], row["status"], row["agree"]).replace('"', "")
        })
        .collect();
    assert_eq!(
        seen,
        [
            "need value true",
            "name value true",
            "value-lr step-limit true",
            "value-rl step-limit true"
        ]
    );
    assert_eq!((done.status, &rows[0]["engines"]["calculus"]["result"]), (0, &json!("λy. y")));
    let compared = rows.iter().map(|row| row["compared"]["epsilon"].to_string());
    assert!(compared.eq([r#"["fast","graph"]"#, r#"["fast","calculus"]"#, "null", "null"]));
}

#[test]
fn compare_leaves_out_an_engine_that_does_not_apply() {
    for arguments in
        [["compare", "--json", "--normalize", "-e2 2"], ["compare", "--json", "-e", "free"]]
    {
        let rows = gmachine(&arguments, "").objects();
        assert!(rows[0]["engines"].as_object().unwrap().keys().eq(["calculus", "fast"]));
    }
}

#[test]
fn bad_usage_is_status_2() {
    for arguments in [
        "eval -s eager",
        "eval --engine graph --normalize",
        "eval --decode list:",
        "eval --max-memory lots",
        "eval --timeout NaN",
        "eval --seed 1",
        "eval --jobs 2",
        "eval --lines --jobs 0",
        "eval file.lam",
        "trace --engine fast --only sigma",
    ] {
        let arguments: Vec<&str> = arguments.split(' ').chain(["-e", "x"]).collect();
        let done = gmachine(&arguments, "");
        assert_eq!((done.status, &*done.stdout), (2, ""), "{arguments:?}");
    }
}
