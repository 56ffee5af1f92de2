//! λ-programs with input and output, and binary lambda calculus.

mod support;

use std::io::{self, Read, Write};
use std::time::{Duration, Instant};

use gmachine::*;
use support::*;

const LISTS: &str = r"O = \x y. x; I = \x y. y; nil = I; cons = \h t z. z h t
map = \f l. l (\h t _. cons (f h) (map f t)) nil;";

fn run(text: &str, input: impl Read, options: &Options) -> (Vec<u8>, Outcome) {
    let mut output = Vec::new();
    let outcome =
        Program::parse(&format!("{LISTS} {text}")).unwrap().run(input, &mut output, options);
    (output, outcome.unwrap())
}

fn with_io(io: Io) -> impl Iterator<Item = Options> {
    everywhere().filter(|options| options.engine.takes_open_terms()).map(move |mut options| {
        options.io = io;
        options
    })
}

/// Gives a byte a read, and times out before each.
struct Trickle<'b>(&'b [u8], bool);

impl Read for Trickle<'_> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.1 = !self.1;
        if self.1 { Err(io::ErrorKind::TimedOut.into()) } else { self.0.read(&mut bytes[..1]) }
    }
}

struct Failing(io::ErrorKind);

impl Read for Failing {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(self.0.into())
    }
}

impl Write for Failing {
    fn write(&mut self, _: &[u8]) -> io::Result<usize> {
        Err(self.0.into())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn every_byte_comes_through_at_the_same_cost_however_it_arrives() {
    let bytes: Vec<u8> = (0..=255).collect();
    for options in with_io(Io::Bytes) {
        let text = r"map (map (\b. b I O))";
        let (output, whole) = run(text, &bytes[..], &options);
        assert!(output.iter().eq(bytes.iter().rev()) && whole.result.is_ok());
        assert_eq!(run(text, Trickle(&bytes, false), &options).1.cost, whole.cost);
    }
}

#[test]
fn input_is_read_only_when_it_is_applied() {
    for options in with_io(Io::Bits) {
        let input = b"1".chain(Failing(io::ErrorKind::PermissionDenied));
        let (output, outcome) =
            run(r"\input. input (\h t _. (\_. cons h nil) t) nil", input, &options);
        assert_eq!((&output[..], outcome.result.is_ok()), (&b"1"[..], true));
        let input = b"1".chain(Failing(io::ErrorKind::PermissionDenied));
        let (output, outcome) = run(r"\input. input", input, &options);
        assert_eq!((&output[..], outcome.result), (&b"1"[..], Err(Stop::Fault)));
        assert!(outcome.causes[0].message().starts_with("cannot read the input"));
    }
}

#[test]
fn a_misshapen_output_is_an_error_that_says_how_far_it_got() {
    let first = |rest: &str| format!(r"\input. input (\h t _. cons h ({rest})) nil");
    for (io, rest, wanted) in [
        (
            Io::Bytes,
            r"\a b c. c",
            "the rest is no list: applied to `cons` and `nil`, it gives `λc. c`",
        ),
        (
            Io::Bytes,
            r"\z _. z",
            "the rest is no list: applied to `cons` and `nil`, it gives `cons`",
        ),
        (Io::Bytes, "cons O nil", "a bit stands where a byte should"),
        (Io::Bytes, "cons (cons O nil) nil", "a byte ends after 1 of its bits"),
        (Io::Bytes, "cons (cons O h) nil", "a byte has more than 8 bits"),
        (
            Io::Bytes,
            r"cons (cons (\x y. y x) nil) nil",
            "a bit is neither 0 nor 1: applied to `zero` and `one`, it gives `one zero`",
        ),
        (Io::Bits, "cons (cons O nil) nil", "a list stands where a bit should"),
        (
            Io::Bits,
            r"\a b c. t",
            "the rest is no list: applied to `cons` and `nil`, it gives `λc. input`",
        ),
    ] {
        for options in with_io(io) {
            let (output, Outcome { result, causes, .. }) = run(&first(rest), &b"1x"[..], &options);
            let unit = if io == Io::Bits { "bit" } else { "byte" };
            assert_eq!((&output[..], result), (&b"1"[..], Err(Stop::Fault)));
            assert_eq!(causes[0].message(), format!("after 1 {unit} of output, {wanted}"));
        }
    }
}

#[test]
fn a_reader_that_leaves_ends_the_run_and_a_full_disk_fails_it() {
    let program = Program::parse(r"\input. input").unwrap();
    let end =
        |kind| program.run(io::repeat(7), Failing(kind), &Options::default()).unwrap().result.err();
    assert_eq!(
        [end(io::ErrorKind::BrokenPipe), end(io::ErrorKind::StorageFull)],
        [None, Some(Stop::Fault)]
    );
}

#[test]
fn the_limits_hold_and_what_came_before_is_written() {
    for mut options in with_io(Io::Bits) {
        options.limits.max_steps = Some(5000);
        let (output, outcome) =
            run(&format!(r"\input. cons I (\z. {OMEGA})"), io::empty(), &options);
        assert_eq!(
            (&output[..], outcome.result, outcome.cost.beta),
            (&b"1"[..], Err(Stop::StepLimit), 5000)
        );
        options.limits.timeout = Some(Duration::from_millis(20));
        assert_eq!(
            run(r"\i. i", Failing(io::ErrorKind::TimedOut), &options).1.result,
            Err(Stop::TimeLimit)
        );
    }
}

#[test]
fn a_filter_runs_in_constant_space() {
    let invert = r"bits = \l. l (\b t _. cons (b I O) (bits t)) nil; map bits";
    let last = r"last = \b l z. l (\h t _. last h t) (cons b nil) z; last nil";
    for (text, length) in [(invert, 1), (last, 0)] {
        for mut options in with_io(Io::Bytes).filter(|it| it.strategy == Strategy::Need) {
            let bytes = if options.engine == Engine::Fast { 500_000 } else { 3000 };
            options.limits.max_memory = 3 << 20;
            let (output, outcome) = run(text, io::repeat(b'a').take(bytes), &options);
            assert_eq!(
                (output.len() as u64, outcome.result.err()),
                ((length * bytes).max(1), None),
                "{text} {}",
                options.engine
            );
        }
    }
}

#[test]
fn a_profile_sums_to_the_run_and_names_the_input() {
    let (program, options) =
        (Program::parse(&format!("{LISTS} map (map (\\b. b))")).unwrap(), Options::default());
    let profile = program.profile_run(&b"abc"[..], io::sink(), &options).unwrap();
    let cost = program.run(&b"abc"[..], io::sink(), &options).unwrap().cost;
    let sum = profile.shares.iter().fold((0, 0), |(b, s), it| (b + it.beta, s + it.sigma));
    assert_eq!((profile.outcome.cost, sum.0, Some(sum.1)), (cost, cost.beta, cost.sigma));
    // Each byte is a pair of the list, 8 pairs, 8 bits and an empty list; and the list ends.
    let input = profile.shares.iter().find(|it| it.definition.as_deref() == Some("(the input)"));
    assert_eq!(input.unwrap().beta, 3 * (1 + 8 + 8 * 2 + 2) + 2);
}

fn blc(bytes: &[u8]) -> Result<(String, Vec<u8>), Diagnostic> {
    match Program::new(
        &Source::from_bytes("a.Blc", bytes),
        &Definitions::default(),
        &Limits::default(),
    ) {
        Ok(it) => Ok((it.compile(Target::Blc, &Options::default()).unwrap(), it.input().to_vec())),
        Err(Error::Invalid(error)) => Err(error),
        Err(error) => panic!("{error}"),
    }
}

#[test]
fn the_content_tells_text_from_packed_bits() {
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(unit).collect::<Vec<u8>>()
    };
    for (bytes, rest) in [
        (b"0010".to_vec(), &b""[..]),
        (b"\r\n 00\t10\r\n\x1A".to_vec(), b""),
        ("\u{FEFF}00\u{A0}10\n".into(), b""),
        (b"\xA00010".to_vec(), b""),
        (utf16("\u{FEFF}0010\r\n", u16::to_le_bytes), b""),
        (utf16("0010\n", u16::to_le_bytes), b""),
        (utf16("0010\n", u16::to_be_bytes), b""),
        (b"0010\r\n\xFF1".to_vec(), b"\r\n\xFF1"),
        (b" ".to_vec(), b""),
        (b" \n".to_vec(), b"\n"),
        (b"*hi".to_vec(), b"hi"),
        (b" 0010x".to_vec(), b"0010x"),
    ] {
        assert_eq!(blc(&bytes), Ok(("0010".to_owned(), rest.to_vec())), "{bytes:?}");
    }
}

#[test]
fn bad_bits_are_an_error_at_their_place() {
    for (bytes, message, place) in [
        (&b""[..], "there is no term", (1, 1)),
        (b"01\r\n0010\n\n", "the term ends early", (2, 5)),
        (b"00\r\n 110", "this variable has no binder", (2, 2)),
        (b"001x", "unexpected character `x`", (1, 4)),
        (b"\x00", "the term ends early, at bit 1 of packed byte 2", (1, 9)),
        (b"\x00\x3F\x00", "this variable has no binder, at bit 3 of packed byte 2", (1, 11)),
    ] {
        let error = blc(bytes).unwrap_err();
        assert!(error.message().starts_with(message), "{error}");
        assert_eq!(
            (error.file(), error.line().zip(error.column())),
            (Some("a.Blc"), Some(place)),
            "{error}"
        );
    }
}

#[test]
fn a_program_from_a_pipe_leaves_its_input_there() {
    for (bytes, left) in
        [(&b"00 10\n1"[..], &b"\n1"[..]), (b" 0010", b"0010"), (b"\x48\x80rest", b"rest")]
    {
        let mut pipe = Trickle(bytes, false);
        let source = Source::from_blc_stream("pipe", &mut pipe, &Limits::default()).unwrap();
        let program = Program::new(&source, &Definitions::default(), &Limits::default()).unwrap();
        assert_eq!((program.input(), pipe.0), (&[][..], left));
    }
}

#[test]
fn a_term_a_million_deep_is_read_and_packed() {
    let bits = format!("{}10", "00".repeat(1_000_000));
    let source = Source::with_notation("deep", bits.as_bytes(), Notation::Blc);
    let program = Program::new(&source, &Definitions::default(), &Limits::default()).unwrap();
    assert_eq!(blc(&program.pack(&Options::default()).unwrap()), Ok((bits, Vec::new())));
}

#[test]
fn pairs_decode_and_the_work_is_shown_apart() {
    let mut options = Options::default();
    options.decode = Some("pair-list:list:bool".parse().unwrap());
    let outcome = eval(r"\z. z (\c n. c (\t f. f) n) (\z. z (\c n. n) (\x y. y))", &options);
    assert_eq!((outcome.cost.beta, outcome.decoding.unwrap().beta), (0, 10));
    assert_eq!(outcome.result.unwrap().as_str(), "[[false], []]");
}

#[test]
fn the_command_keeps_standard_output_for_the_program() {
    let done = gmachine(&["run", "--json", "examples/mirror.lam"], "née\nλx");
    assert_eq!((done.status, &*done.stdout), (0, "eén\nxλ"));
    assert!(done.stderr.starts_with(r#"{"status":"done","cost":{"beta":"#), "{}", done.stderr);
    let done = gmachine(&["run", "--json", "-e", r"\x. y"], "");
    assert!(done.status == 1 && done.stdout.is_empty() && done.stderr.contains("`y` is free"));
    for usage in [
        "run examples/mirror.lam --seed 1",
        "run examples/mirror.lam --engine graph",
        "run examples/sort.lmn --io bits",
        "trace - --input -",
        "compile -e1 --to blc8 --json",
    ] {
        assert_eq!(gmachine(&usage.split(' ').collect::<Vec<_>>(), "").status, 2, "{usage}");
    }
    assert!(gmachine(&["run", "-"], r"\x. x").stderr.contains("add `--from lam`"));
    assert!(
        gmachine(&["eval", "--from", "blc", "-e", "0010 1"], "")
            .stderr
            .contains("the rest is left out")
    );
}

#[test]
fn the_command_answers_before_it_waits_and_before_it_loops() {
    let endless = format!(r"\input z. z (input (\h t. h)) ({OMEGA})");
    for (program, reply) in [(&["examples/mirror.lam"][..], b'b'), (&["-e", &endless], b'a')] {
        let mut child = command(&[&["run", "--timeout", "60"], program].concat()).spawn().unwrap();
        let (started, mut heard) = (Instant::now(), [0]);
        child.stdin.as_mut().unwrap().write_all(b"ab\n").unwrap();
        child.stdout.as_mut().unwrap().read_exact(&mut heard).unwrap();
        assert!(heard == [reply] && started.elapsed() < Duration::from_secs(50));
        child.kill().and_then(|()| child.wait()).unwrap();
    }
}

#[test]
fn input_that_is_supplied_in_parts_costs_what_it_does_whole() {
    let program = Program::parse(&std::fs::read_to_string("examples/mirror.lam").unwrap()).unwrap();
    for options in with_io(Io::Bytes) {
        let mut whole = Vec::new();
        let wanted = program.run(&b"ab\ncd"[..], &mut whole, &options).unwrap();
        let mut run = program.stream(io::empty(), Vec::new(), &options).unwrap();
        for part in ["", "a", "", "b\nc", "d"] {
            assert!(run.supply(part.as_bytes()).is_none());
        }
        assert_eq!((run.finish().cost, &*run.output()), (wanted.cost, &whole));
    }
    let program = Program::parse(r"\input x y. y").unwrap();
    let mut run = program.stream(io::empty(), Vec::new(), &Options::default()).unwrap();
    assert!(run.supply(b"unread").unwrap().result.is_ok());
}
