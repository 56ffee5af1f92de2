//! Files of all four languages, as editors save them and as users hand them to the wrong command.

mod support;

use encoding_rs::{SHIFT_JIS, WINDOWS_1252};
use support::*;

/// Each example, its command, and how a comment starts in it.
const EXAMPLES: [(&str, &str, &str); 4] = [
    ("sharing.lam", "eval", "--"),
    ("sort.ccfl", "eval", "--"),
    ("workers.lmn", "run", "%"),
    ("promise.dactl", "run", "{"),
];

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    let folder = tempfile::tempdir().unwrap();
    for (name, command, comment) in EXAMPLES {
        let clean = gmachine(&[command, &format!("examples/{name}")], "");
        let text = std::fs::read_to_string(format!("examples/{name}")).unwrap();
        let noted = |note: &str| format!("{comment} {note}\n{text}").replace('\n', "\r\n");
        let utf16 = |bytes: fn(u16) -> [u8; 2]| {
            format!("\u{FEFF}{}", noted("é")).encode_utf16().flat_map(bytes).collect()
        };
        let utf32 =
            |bytes: fn(u32) -> [u8; 4]| noted("é").chars().map(u32::from).flat_map(bytes).collect();
        // In Shift JIS, the second bytes of these are `\`, `{` and `}`.
        let saved: [Vec<u8>; 7] = [
            format!("\u{FEFF}{}", noted("é")).into(),
            utf16(u16::to_le_bytes),
            utf16(u16::to_be_bytes),
            utf32(u32::to_le_bytes),
            utf32(u32::to_be_bytes),
            WINDOWS_1252.encode(&noted("déjà vu, größer")).0.into(),
            SHIFT_JIS.encode(&noted("表のボタンとマスク")).0.into(),
        ];
        for (at, bytes) in saved.into_iter().enumerate() {
            let path = folder.path().join(name.to_uppercase());
            std::fs::write(&path, bytes).unwrap();
            let done = gmachine(&[command, path.to_str().unwrap()], "");
            assert_eq!(
                (done.status, done.stdout, done.stderr),
                (0, clean.stdout.clone(), clean.stderr.clone()),
                "{name} {at}"
            );
        }
    }
}

#[test]
fn lines_may_be_in_utf32_with_no_mark() {
    for bytes in [u32::to_le_bytes, u32::to_be_bytes] {
        let text: Vec<u8> = "λa. a\nλb. b\n".chars().map(u32::from).flat_map(bytes).collect();
        assert_eq!(gmachine(&["eval", "--lines"], text).stdout, "λa. a\nλb. b\n");
    }
}

#[test]
fn only_a_missing_file_that_looks_like_a_term_gets_the_hint() {
    let is_hinted = |name: &&str| gmachine(&["eval", name], "").stderr.contains("put `-e`");
    let terms = [r"\x.x", "λx. x", r"(\x. x) y", "mul 6 7", "2 3", "succ (succ 0)", "a = b; a"];
    let files = ["my file.lam", "my notes", "week 2", "notes (1)", r"C:\my work\a", "λ terms.lam"];
    assert_eq!(terms.into_iter().filter(is_hinted).collect::<Vec<_>>(), terms);
    assert_eq!(files.into_iter().find(is_hinted), None);
}

#[test]
fn trace_takes_an_engine_that_can_run_the_term() {
    assert!(gmachine(&["trace", "-e", r"(\x. x) y"], "").stdout.ends_with("\ny\n"));
    assert_eq!(gmachine(&["trace", "--engine", "graph", "-e", r"(\x. x) y"], "").status, 1);
    let done = gmachine(&["trace", "--lines", "--json"], "1 a\n1 1\n");
    let answers = done.objects().into_iter().filter(|object| object["status"] == "value");
    let are_on_graph: Vec<_> = answers.map(|answer| answer["cost"]["copied"].is_u64()).collect();
    assert_eq!((done.status, are_on_graph), (0, vec![false, true]));
}

#[test]
fn the_wrong_command_names_the_right_one() {
    for (name, right, _) in EXAMPLES {
        let (path, wrong) =
            (format!("examples/{name}"), if right == "eval" { "run" } else { "trace" });
        let done = gmachine(&[wrong, &path], "");
        // Both commands take a λ-term.
        assert!(
            name.ends_with("lam")
                || done.status == 2 && done.stderr.contains(&format!("`gmachine {right}`")),
            "{}",
            done.stderr
        );
        let loaded = gmachine(&["eval", "--load", &path, "-e", "1"], "");
        assert!(
            name.ends_with("lam") || loaded.stderr.contains("and not a λ-term"),
            "{}",
            loaded.stderr
        );
    }
    assert!(gmachine(&["run"], "def main = 1").stderr.contains("`gmachine eval`"));
    assert!(gmachine(&["eval"], "MODULE M;").stderr.contains("`gmachine run`"));
}

#[test]
fn errors_look_alike() {
    for (command, text) in [
        ("eval", "a \x1B"),
        ("eval", "def a = \x1B"),
        ("run", "a. \x1B"),
        ("run", "MODULE M; \x1B"),
    ] {
        let report = gmachine(&[command, "-e", text], "").stderr;
        let start = format!("error: unexpected character `\\u{{1b}}`\n --> -e:1:{}\n", text.len());
        assert!(
            report.starts_with(&start)
                && report.contains("= help: this is a terminal's colour code"),
            "{report}"
        );
    }
}

#[test]
fn each_commands_help_has_an_example_that_runs() {
    let (folder, help) = (tempfile::tempdir().unwrap(), gmachine(&["--help"], "").stdout);
    let listed = help.lines().take_while(|line| *line != "Options:");
    let commands: Vec<&str> =
        listed.filter_map(|line| line.strip_prefix("  ")?.split(' ').next()).collect();
    assert!(commands.len() >= 10);
    for command in commands {
        let help = gmachine(&[command, "--help"], "").stdout;
        let example = help.split_once("Example:").unwrap().1.replace("gmachine ", "\"$0\" ");
        let mut shell = std::process::Command::new("sh");
        let done = shell
            .args(["-c", &example, env!("CARGO_BIN_EXE_gmachine")])
            .current_dir(&folder)
            .output()
            .unwrap();
        assert!(done.status.success(), "{example}");
    }
}

#[test]
fn each_command_has_a_manual_page_with_its_example() {
    let folder = tempfile::tempdir().unwrap();
    let pages = folder.path().join("man/man1");
    assert_eq!(gmachine(&["man", pages.to_str().unwrap()], "").status, 0);
    let page = |name: &str| std::fs::read_to_string(pages.join(name)).unwrap();
    assert!(page("gmachine.1").contains(r"gmachine\-explore(1)") && page("gmachine.1").is_ascii());
    assert!(page("gmachine-reduce.1").contains("gmachine reduce [OPTIONS] [FILE]"));
    assert!(page("gmachine-reduce.1").contains(r"gmachine reduce \-e \(aq(\ex y. x y) y\(aq"));
    assert_eq!(gmachine(&["man", pages.join("gmachine.1").to_str().unwrap()], "").status, 1);
}

#[test]
fn no_command_writes_over_a_file_that_it_reads() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.lam");
    std::fs::write(&path, "2 2").unwrap();
    let name = path.to_str().unwrap();
    for reads in [
        &["graph", name][..],
        &["view", name],
        &["profile", "--space", name],
        &["profile", "--space", "-e", "1", "--input", name],
    ] {
        assert_eq!(gmachine(&[reads, &["-o", name]].concat(), "").status, 2);
    }
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "2 2");
}
