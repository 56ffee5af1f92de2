//! The ways to see a run: pictures, the page, the profile and the trace. The page's own behaviour
//! is tested in a browser, from `viewer/browser/`.

mod support;

use serde_json::json;
use support::*;

const TERM: &str = r"(\x. x) (\y. y)";

#[test]
fn a_picture_shows_the_graph_after_that_many_steps() {
    for format in ["svg", "dot"] {
        let at = |step| gmachine(&["graph", "--format", format, "--step", step, "-e", TERM], "");
        let lambdas =
            |step| ["λx", "λy"].map(|label| at(step).stdout.matches(label).count().min(2));
        assert!(lambdas("5")[0] > 0, "{format}");
        assert_eq!(lambdas("6")[0], 0, "{format}");
        let late = at("11");
        assert!(late.status == 1 && late.stderr.contains("10"), "{}", late.stderr);
    }
}

#[test]
fn what_cannot_be_drawn_is_refused() {
    for command in [&["graph"][..], &["view", "-o", "-"]] {
        for (term, cause) in [("free", "`free`"), ("100000", "nodes")] {
            let done = gmachine(&[command, &["-e", term]].concat(), "");
            assert_eq!((done.status, &*done.stdout), (1, ""));
            assert!(done.stderr.contains(cause), "{}", done.stderr);
        }
    }
}

#[test]
fn a_file_is_replaced_whole_or_not_at_all() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("run.html");
    let view = |term, path: &std::path::Path| {
        gmachine(&["view", "-e", term, "-o", path.to_str().unwrap()], "")
    };
    std::fs::write(&file, "old").unwrap();
    assert_eq!(view("(", &file).status, 1);
    assert_eq!(std::fs::read_to_string(&file).unwrap(), "old");
    assert_eq!(view(TERM, &file).status, 0);
    assert!(std::fs::read_to_string(&file).unwrap().trim_end().ends_with("</html>"));
    assert!(view(TERM, folder.path()).stderr.contains("it is a folder"));
    assert!(view(TERM, &folder.path().join("no/run.html")).stderr.contains("does not exist"));
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn the_source_is_never_written_over() {
    let folder = tempfile::tempdir().unwrap();
    let (source, alias) = (folder.path().join("a.lam"), folder.path().join("./a.lam"));
    std::fs::write(&source, TERM).unwrap();
    for command in ["graph", "view"] {
        let done =
            gmachine(&[command, source.to_str().unwrap(), "-o", alias.to_str().unwrap()], "");
        assert_eq!((done.status, &*std::fs::read_to_string(&source).unwrap()), (2, TERM));
    }
}

#[test]
fn a_process_is_drawn_with_its_cells_as_clusters_and_its_names_as_text() {
    let done = gmachine(&["run", "--format", "dot", "-e", r#"{a(X), {b}}, '"];\\N'(X)."#], "");
    assert_eq!(done.stdout.matches("subgraph cluster").count(), 2);
    assert_eq!(done.stdout.matches(" -- ").count(), 1);
    assert!(done.stdout.contains(r#"\"];\\"#), "{}", done.stdout);
}

#[test]
fn a_profile_names_inner_definitions_and_holds_at_a_limit() {
    let text = r"twice = \f. let go = \x. f (f x) in go; twice twice (\i. i) (\j. j)";
    let object = &gmachine(&["profile", "--json", "-e", text], "").objects()[0];
    let names = object["definitions"].as_array().unwrap().iter().map(|share| &share["name"]);
    assert_eq!(names.collect::<Vec<_>>(), [&json!("twice"), &json!(null), &json!("twice.go")]);
    let stopped = gmachine(&["profile", "--max-steps", "99", "-e", r"w = \x. x x; w w"], "");
    assert_eq!(stopped.status, 3);
    assert!(stopped.stdout.lines().nth(1).unwrap().split_whitespace().take(2).eq(["w", "98"]));
}

#[test]
fn completions_know_the_commands() {
    for shell in ["bash", "zsh", "fish"] {
        let script = gmachine(&["completions", shell], "").stdout;
        assert!(script.contains("profile") && script.contains("max-steps"), "{shell}");
    }
}

#[cfg(unix)]
#[test]
fn a_trace_on_a_terminal_is_coloured_and_cut_around_the_window() {
    let trace = |no_color| {
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", r#"stty cols 90 rows 20; "$0" trace -q -e '(\n. n (\i. i) n) 40'"#]);
        shell.arg(env!("CARGO_BIN_EXE_gmachine")).env("TERM", "xterm").env_remove("NO_COLOR");
        shell.envs(Option::map(no_color, |value: &str| ("NO_COLOR", value)));
        rexpect::session::spawn_command(shell, Some(30_000)).unwrap().exp_string("  40  ").unwrap()
    };
    assert!(trace(None).contains('\x1b'));
    let plain = trace(Some("1"));
    assert!(!plain.contains('\x1b'));
    // The terminal's bytes come as Latin-1.
    let plain = String::from_utf8(plain.chars().map(|c| c as u8).collect()).unwrap();
    assert!(plain.contains('…'));
    assert!(
        plain.lines().all(|line| line.trim_end().chars().count() <= 90 && line.contains('⦇')),
        "{plain}"
    );
}
