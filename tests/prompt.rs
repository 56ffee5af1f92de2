//! `gmachine repl`, from a pipe and on a terminal.

mod support;

use support::*;

fn piped(text: &str) -> Finished {
    gmachine(&["repl"], text)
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

#[cfg(unix)]
#[test]
fn a_terminal_has_continuation_completion_history_and_ctrl_c() {
    let home = tempfile::tempdir().unwrap();
    let open = || {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_gmachine"));
        command.arg("repl").env("TERM", "xterm").env("HOME", home.path());
        command.env_remove("XDG_STATE_HOME").env_remove("XDG_DATA_HOME");
        let mut terminal = rexpect::session::spawn_command(command, Some(30_000)).unwrap();
        terminal.exp_string("need> ").unwrap();
        terminal
    };
    let exchange = |terminal: &mut rexpect::session::PtySession, keys: &str, replies: &[&str]| {
        terminal.send(keys).unwrap();
        terminal.flush().unwrap();
        replies.iter().for_each(|reply| _ = terminal.exp_string(reply).unwrap());
    };
    let mut terminal = open();
    exchange(&mut terminal, "successor = (\\n f x.\r", &["    | "]);
    exchange(&mut terminal, "f (n f x))\r", &["\n", "need> "]);
    exchange(&mut terminal, "succ\t 6\r", &["= 7", "need> "]);
    exchange(&mut terminal, &format!("{OMEGA}\r"), &["Ctrl-C stops"]);
    exchange(&mut terminal, "\x03", &["interrupted", "need> "]);
    exchange(&mut terminal, "\x1b[A\x1b[A\r", &["= 7", "need> "]);
    exchange(&mut terminal, ":str\t value-r\t\r", &["value-rl> "]);
    exchange(&mut terminal, "2 3\r", &["= 9", "value-rl> "]);
    exchange(&mut terminal, "\x04", &[]);
    terminal.exp_eof().unwrap();
    exchange(&mut open(), "\x1b[A\r", &["= 9"]);
}
