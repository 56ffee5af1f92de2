//! `gmachine repl`, from a pipe and on a terminal.

mod support;

use support::*;

fn piped(text: &str) -> Finished {
    gmachine(&["repl"], text)
}

#[test]
fn other_notations_are_reduced_and_saved() {
    let file = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("notations.lam");
    let typed = ":from letters\nK=λxy.x\n:from de-bruijn\nlet S=λλλ3 1(2 1)\n:reduce --name K S";
    let done = gmachine(&["repl", "-q"], format!("{typed}\n:save {}\n", file.display()));
    assert!(done.stdout.ends_with("\nλy. λa. λb. λc. a c (b c)\n"), "{}", done.stdout);
    let saved = std::fs::read_to_string(file).unwrap();
    assert_eq!(saved, "K = λx. λy. x\nS = λa. λb. λc. a c (b c)\n");
}

#[test]
fn a_definition_can_be_redone_and_the_last_result_has_a_name() {
    let done = piped("f = \\a. a\nf\nf = \\b c. b\nf\nit it\n");
    assert_eq!(done.stdout, "λa. a\nλb. λc. b\nλc. λb. λc. b\n");
}

#[test]
fn a_bad_line_spoils_nothing() {
    let done = piped("f = \\a. a\nf = )\n:strategy lazy\n:nothing\n:load missing.lam\nf\n");
    assert_eq!((done.status, &*done.stdout), (0, "λa. a\n"));
    assert_eq!(done.stderr.matches("error").count(), 4);
    assert!(done.stderr.contains("<stdin>:2:5"), "{}", done.stderr);
}

#[test]
fn a_result_is_recognised() {
    let done = piped("four = \\f x. f (f (f (f x)))\n2 2\n\\x. x x\n");
    assert_eq!(
        done.stderr.lines().filter(|line| line.starts_with('=')).collect::<Vec<_>>(),
        ["= 4 = four"]
    );
}

#[test]
fn the_commands_do_what_they_say() {
    let text = ":load examples/sharing.lam\n:env\n:strategy name\n:engine graph\n:trace 1 1\n:compare 1 1\n:help\n:quit\n7\n";
    let done = piped(text);
    assert!(!done.stderr.contains("error"), "{}", done.stderr);
    for shown in [" = ", "calls=", "value-rl", ":normalize"] {
        assert!(done.stdout.contains(shown), "{shown}: {}", done.stdout);
    }
    assert!(done.stdout.trim_end().ends_with("as Ctrl-D does"));
}

#[test]
fn equal_decode_and_from_are_commands() {
    let text = ":equal 2 (3 2) ==\n6 2\n:eq 4 (2 2)\n:equal --eta 1 == \\f. f\n:equal 1 2 3\n\
        :decode nat\n:decode\n2 3\n:decode off\n:from blc\n:from\n0010\n:from lam\n:s\n";
    let done = piped(text);
    assert_eq!(done.stdout, "equal\nequal\nequal\nnat\n9\nblc\nλa. a\nneed\n");
    assert_eq!(done.stderr.matches("error").count(), 1);
    assert!(piped(":equal 1 2\n").stdout.starts_with("different"));
}

#[test]
fn plain_words_are_commands_unless_they_are_defined() {
    assert!(piped("help\n").stdout.contains(":quit"));
    assert_eq!(piped("exit\n0\n").stdout + &piped("quit\n0\n").stdout, "");
    assert_eq!(piped("exit = \\a. a\nexit\n").stdout, "λa. a\n");
}

#[test]
fn saved_definitions_mean_the_same_again() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("my work.lam").display().to_string();
    let entries = "a = 1\na = 2\nb = succ a\na = 5\nsucc = 0\nmul a b\nc = it\n7\nd = later\nlater = 1\n\
        loop = \\x. loop";
    let uses = ":normalize on\nit\na\nb\nc\nd\nsucc\n";
    let before = gmachine(&["repl", "--prelude"], format!("{entries}\n:save {path}\n{uses}"));
    let after = gmachine(&["repl", "--load", &path], uses);
    assert_eq!(after.stdout.lines().count(), 6, "{}", before.stderr);
    assert!(before.stdout.ends_with(&after.stdout));
    let saved = std::fs::read_to_string(&path).unwrap();
    assert!(saved.contains("loop = \\x. loop\n") && !saved.contains("a = 1"), "{saved}");
}

#[test]
fn what_cannot_be_saved_leaves_no_file() {
    let folder = tempfile::tempdir().unwrap();
    for (entry, name) in
        [("", "a.lam"), ("a = 1", "a.blc"), ("a = 1", "a.lmn"), ("a = 1", "no/a.lam")]
    {
        let done = piped(&format!("{entry}\n:save {}\n", folder.path().join(name).display()));
        assert!(done.stderr.starts_with("error"), "{name}");
    }
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}

#[cfg(unix)]
mod terminal {
    use std::io::Write;
    use std::path::Path;

    use super::*;

    struct Terminal(rexpect::session::PtySession);

    impl Terminal {
        /// Opens the prompt in `home`. The shell reads `rest` as the end of the command.
        fn open(home: &Path, kind: &str, rest: &str) -> Terminal {
            let mut command = std::process::Command::new("sh");
            command.args([
                "-c",
                &format!("exec \"$0\" repl {rest}"),
                env!("CARGO_BIN_EXE_gmachine"),
            ]);
            command.current_dir(home).env("TERM", kind).env("HOME", home);
            command.env_remove("XDG_STATE_HOME").env_remove("XDG_DATA_HOME");
            let mut terminal = rexpect::session::spawn_command(command, Some(30_000)).unwrap();
            terminal.exp_string("need> ").unwrap();
            Terminal(terminal)
        }

        /// Gives what came before the last reply.
        fn exchange(&mut self, keys: impl AsRef<[u8]>, replies: &[&str]) -> String {
            self.0.writer.write_all(keys.as_ref()).unwrap();
            self.0.flush().unwrap();
            replies.iter().map(|reply| self.0.exp_string(reply).unwrap()).collect()
        }
    }

    #[test]
    fn it_has_continuation_completion_history_and_ctrl_c() {
        let home = tempfile::tempdir().unwrap();
        let mut terminal = Terminal::open(home.path(), "xterm", "");
        terminal.exchange("successor = (\\n f x.\r", &["    | "]);
        terminal.exchange("f (n f x))\r", &["\n", "need> "]);
        terminal.exchange("succ\t 6\r", &["= 7", "need> "]);
        terminal.exchange(format!("{OMEGA}\r"), &["Ctrl-C stops"]);
        terminal.exchange("\x03", &["interrupted", "need> "]);
        terminal.exchange("\x1b[A\x1b[A\r", &["= 7", "need> "]);
        terminal.exchange(":s\t value-r\t\r", &["value-rl> "]);
        terminal.exchange("2 3\r", &["= 9", "value-rl> "]);
        terminal.exchange("\x04", &[]);
        terminal.0.exp_eof().unwrap();
        Terminal::open(home.path(), "xterm", "").exchange("\x1b[A\r", &["= 9"]);
    }

    #[test]
    fn all_lines_of_a_paste_run() {
        let home = tempfile::tempdir().unwrap();
        let paste =
            format!("a = 2\ra 3\r\r:strategy name\r{}b = (a\r4)\rb\r", "c = a\r".repeat(200));
        let bracketed = format!("\x1b[200~{paste}d = a\r  5\rd\x1b[201~\r");
        let replies = ["= 9", "= 16", "= 25"];
        Terminal::open(home.path(), "xterm", "").exchange(&paste, &replies[..2]);
        Terminal::open(home.path(), "dumb", "").exchange(&paste, &replies[..2]);
        Terminal::open(home.path(), "xterm", "").exchange(bracketed, &replies);
    }

    #[test]
    fn ctrl_c_drops_the_rest_of_a_paste() {
        let home = tempfile::tempdir().unwrap();
        for (start, end) in [("", ""), ("\x1b[200~", "\x1b[201~")] {
            let mut terminal = Terminal::open(home.path(), "xterm", "");
            terminal.exchange(format!("{start}{OMEGA}\r2 3{end}\r"), &["Ctrl-C stops"]);
            terminal.exchange("\x03", &["interrupted", "need> "]);
            assert!(!terminal.exchange("2 4\r", &["= 16"]).contains("= 9"));
        }
    }

    #[test]
    fn a_byte_that_is_not_utf8_does_not_end_it() {
        let home = tempfile::tempdir().unwrap();
        for kind in ["xterm", "dumb"] {
            let mut terminal = Terminal::open(home.path(), kind, "");
            terminal.exchange(b"(\xFF))\r", &["error", "need> "]);
            terminal.exchange("2 3\r", &["= 9"]);
        }
    }

    #[test]
    fn ctrl_c_at_a_dumb_prompt_drops_only_the_entry() {
        let home = tempfile::tempdir().unwrap();
        let mut terminal = Terminal::open(home.path(), "dumb", "");
        terminal.exchange("(1\r", &["    | "]);
        terminal.exchange("\x03", &["need> "]);
        terminal.exchange("2 3\r", &["= 9"]);
    }

    #[test]
    fn load_opens_what_completion_gave() {
        let home = tempfile::tempdir().unwrap();
        std::fs::create_dir(home.path().join("my work")).unwrap();
        std::fs::write(home.path().join("my work/it's (1).lam"), "a = 2 3").unwrap();
        for keys in ["my\t\t", "\"my\t\t", "my work/it's (1).lam"] {
            Terminal::open(home.path(), "xterm", "")
                .exchange(format!(":load {keys}\ra\r"), &["= 9"]);
        }
    }

    #[test]
    fn redirected_output_has_results_alone() {
        let home = tempfile::tempdir().unwrap();
        for kind in ["xterm", "dumb"] {
            let mut terminal = Terminal::open(home.path(), kind, "--json > results");
            terminal.exchange("\\a. a\rquit\r", &[]);
            terminal.0.exp_eof().unwrap();
            let results = std::fs::read_to_string(home.path().join("results")).unwrap();
            let object: serde_json::Value = serde_json::from_str(&results).unwrap();
            assert_eq!(object["result"], "λa. a");
        }
    }
}
