//! Dactl: its text, its checks, its modules and its runs.

mod support;

use gmachine::dactl::{Options, Outcome, Program};
use gmachine::{Error, Stop};
use serde_json::json;
use support::gmachine;

fn module(items: &str) -> String {
    format!(
        "MODULE M; IMPORTS Arithmetic; Lists; Reals; Strings; SYMBOL CREATABLE All; Yes; No; SYMBOL OVERWRITABLE Var; Other; \
         SYMBOL REWRITABLE F; G; SYMBOL READABLE Seen; {items} ENDMODULE M;"
    )
}

fn run(items: &str, options: &Options) -> Outcome {
    Program::parse(&module(items)).unwrap().run(options).unwrap()
}

fn result(items: &str) -> String {
    run(items, &Options::default()).result.unwrap()
}

#[test]
fn data_are_read_and_printed_as_in_c() {
    let data = r#"0x1F 017 -9223372036854775808 .5 1e21 -2.0 'a' '\'' '\n' "{\"\x41\101\1é""#;
    let printed = r#"All[31 15 -9223372036854775808 0.5 1e21 -2.0 'a' '\'' '\n' "{\"AA\001é"]"#;
    assert_eq!(result(&format!("RULE INITIAL => All[{data}];")), printed);
}

#[test]
fn suffixes_are_ignored() {
    let data = "10L 10u 0xFul 017LLU -3l 0L 1.5f 1e2F 2.L";
    assert_eq!(
        result(&format!("RULE INITIAL => All[{data}];")),
        "All[10 10 15 15 -3 0 1.5 100.0 2.0]"
    );
    assert_eq!(result("RULE F[LONG 7L] => Yes; INITIAL => *F[1 7];"), "Yes");
}

#[test]
fn reals_and_strings_compute() {
    for (call, value) in [
        ("RAdd[1.5 2.0]", "3.5"),
        ("RSub[1.5 2.0]", "-0.5"),
        ("RMul[1.5 2.0]", "3.0"),
        ("RDiv[1.5 2.0]", "0.75"),
        ("REq[0.0 -0.0]", "True"),
        ("RNe[1.0 1.0]", "False"),
        ("RLt[-2.0 -1.0]", "True"),
        ("RLe[1.0 1.0]", "True"),
        ("RGt[1.0 1.0]", "False"),
        ("RGe[-2.0 1.0]", "False"),
        ("IntToReal[-3]", "-3.0"),
        ("RealToInt[-2.9]", "-2"),
        (r#"SConcat["é" "\n"]"#, r#""é\n""#),
        (r#"SLength["né"]"#, "2"),
        (r#"SAt["éa" 1]"#, "'a'"),
        (r#"SEq["a" "a"]"#, "True"),
        (r#"SLt["ab" "b"]"#, "True"),
        (r#"SLt["ab" "a"]"#, "False"),
        ("CharToInt['é']", "233"),
        ("IntToChar[955]", "'λ'"),
    ] {
        assert_eq!(result(&format!("RULE INITIAL => *{call};")), value, "{call}");
    }
    for (call, cause) in [
        ("RDiv[1.0 0.0]", "division by zero"),
        ("RMul[1e300 1e300]", "overflow"),
        ("RealToInt[1e19]", "overflow"),
        (r#"SAt["a" 1]"#, "index out of range"),
        (r#"SAt["a" -1]"#, "index out of range"),
        ("IntToChar[55296]", "no such character"),
    ] {
        let outcome = run(&format!("RULE INITIAL => *{call};"), &Options::default());
        assert_eq!(outcome.causes[0].message(), format!("{cause} in `{call}`"));
    }
}

#[test]
fn a_string_that_a_run_makes_is_like_any_other() {
    let fits = r#"RULE F["ab"] => Yes; F[STRING] => No;
        INITIAL => All[#F[^*SConcat["a" "b"]] #F[^s:*SConcat["b" "a"]] ##SEq[^s ^*SConcat["b" "a"]]];"#;
    assert_eq!(result(fits), "All[Yes No True]");
    let mut options = Options::default();
    options.limits.max_memory = 4 << 20;
    let grows = r#"RULE F[0 s] => *SLength[s]; F[n s] => ##F[^*ISub[n 1] ^*SConcat[s "x"]]; INITIAL => *F[5000 ""];"#;
    assert_eq!(run(grows, &options).result.unwrap(), "5000");
    let doubles = r#"RULE F[s] => #F[^*SConcat[s s]]; INITIAL => *F["x"];"#;
    assert_eq!(run(doubles, &options).result, Err(Stop::MemoryLimit));
}

#[test]
fn a_module_of_the_users_hides_reals_or_strings() {
    let text = |root: &str| {
        format!(
            "MODULE Reals; SYMBOL CREATABLE PUBLIC CREATABLE Pi; ENDMODULE Reals;
             MODULE Strings; IMPORTS Reals; Strings; RULE INITIAL => {root}; ENDMODULE Strings;"
        )
    };
    let outcome = Program::parse(&text("SLength[Pi]")).unwrap().run(&Options::default()).unwrap();
    assert_eq!(outcome.result.unwrap(), "SLength[Pi]");
    assert!(Program::parse(&text("RAdd")).unwrap_err().to_string().contains("hides"));
}

#[test]
fn a_named_pattern_may_be_a_root() {
    let items = "PATTERN Small = (F[(0 + 1)] + Either); Either = G[Nil];
        RULE r:(Small - F[1]) => Yes; F[x] => No; G[x] => No; INITIAL => All[*F[0] *F[1] *G[Nil] *G[0]];";
    assert_eq!(result(items), "All[Yes No Yes No]");
    let sealed =
        "MODULE A; SYMBOL REWRITABLE PUBLIC CREATABLE F; PATTERN PUBLIC P = F[1]; ENDMODULE A;
        MODULE B; IMPORTS A; RULE P => 1; INITIAL => 2; ENDMODULE B;";
    assert!(Program::parse(sealed).unwrap_err().to_string().contains("`CREATABLE` here"));
}

#[test]
fn an_operation_that_is_left_gets_a_hint() {
    for (term, message, help) in [
        ("*IAdd[1 *IMul[2 3]]", "`IAdd[1 6]`", "#IAdd[1 ^*IMul[2 3]]"),
        ("*IAdd[1 IMul[2 3]]", "`IMul[2 3]`", "mark it `*`"),
        ("*IAdd[1 2.0]", "`IAdd[1 2.0]`", "`IAdd[INT INT]`"),
        ("All[*SLength[Nil]]", "`SLength[Nil]`", "`SLength[STRING]`"),
    ] {
        let outcome = run(&format!("RULE INITIAL => {term};"), &Options::default());
        let [hint] = &outcome.warnings[..] else { panic!("{term}") };
        assert!(hint.message().contains(message) && hint.help().unwrap().contains(help), "{hint}");
    }
    assert!(run("RULE INITIAL => *IAdd[1 2];", &Options::default()).warnings.is_empty());
}

#[test]
fn a_stuck_run_names_its_cause_first_and_once() {
    let messages = |items: &str| -> Vec<String> {
        run(items, &Options::default()).causes.iter().map(|it| it.message().to_owned()).collect()
    };
    assert_eq!(
        messages("RULE INITIAL => ##IAdd[1 ^*IMul[2 3]];"),
        ["`##IAdd` waits for 2 notifications, but has a `^` on only 1 of its arcs"]
    );
    assert_eq!(
        messages("RULE F[0] => 1; F[n] => #IMul[n ^#F[^*ISub[n 1]]]; INITIAL => *F[50];"),
        [
            "`#IMul` waits on `1`, which is idle",
            "`#IMul` waits on `#IMul`, which is suspended; 48 more nodes from here wait too"
        ]
    );
}

#[test]
fn patterns_fit_what_they_should() {
    for (pattern, yes, no) in [
        ("F[(INT -0)]", "F[-1]", "F[0]"),
        ("F[(-1 + 'a' + \"s\" + 0.5)]", "F[\"s\"]", "F[\"t\"]"),
        ("F[x (ANY - x)]", "F[1 1]", "F[n:1 n]"),
        ("F[(Cons[x x] + Var[x]) x]", "F[Var[1] 2]", "F[Cons[1 1] 2]"),
        ("F[x y], y:Cons[z x], z:CHAR", "F[n:Nil Cons['c' n]]", "F[Nil Cons['c' Nil]]"),
        ("F[c:Cons[1 c]]", "F[k:Cons[1 k]]", "F[Cons[1 l:Cons[1 l]]]"),
        ("F[OVERWRITABLE REWRITABLE CREATABLE]", "F[Var[1] G Nil]", "F[Var G 1]"),
        ("F[Numbers]", "F[k:Cons[1 Cons[2 k]]]", "F[Cons[1 Cons[Nil Nil]]]"),
        ("(F[1] + G[2])", "G[2]", "F[2]"),
        ("F[^#Cons[ANY ANY]]", "F[Cons[1 2]]", "F[Cons[1]]"),
    ] {
        let items = format!(
            "PATTERN Numbers = (Nil + Cons[INT Numbers]);
             RULE {pattern} => Yes; F[ANY] => No; F[ANY ANY] => No; F[ANY ANY ANY] => No; INITIAL => All[*{yes} *{no}];"
        );
        assert_eq!(result(&items), "All[Yes No]", "{pattern}");
    }
}

#[test]
fn redirections_happen_all_at_once() {
    let swap = "RULE F[a:Var[ANY] b:Other[ANY]] -> a := b, b := a; INITIAL => All[x:Var[y] y:Other[x]], *F[x y];";
    assert_eq!(result(swap), "All[n1:Other[n1] n2:Var[n2]]");
    let twice = module("RULE F[a:Var b:Var] -> a := 1, b := 2; INITIAL => *F[x:Var x];");
    let outcome = Program::parse(&twice).unwrap().run(&Options::default()).unwrap();
    assert_eq!(outcome.result, Err(Stop::Fault));
    assert_eq!(outcome.causes[0].column(), twice.find("F[a").map(|at| at + 1));
}

#[test]
fn an_error_names_its_culprit_and_points_at_it() {
    // The culprit comes after the `§`.
    for (items, words) in [
        ("SYMBOL CREATABLE §Cons;", "`Cons` is declared or imported"),
        ("PATTERN §Yes = 1;", "`Yes` is declared"),
        ("RULE INITIAL => x:1, §x:2;", "`x` is defined twice"),
        ("RULE F[x] => §x:1;", "`x` is defined twice"),
        ("RULE F[x:1 §x:2] => 1;", "`x` is defined twice"),
        ("RULE F[(Var[x] + 1)] => §x;", "`x` is not defined"),
        ("RULE F[x], §y:1 => 1;", "does not lead to `y`"),
        ("RULE §Yes => 1;", "`Yes` is `CREATABLE`"),
        ("RULE §IAdd[x] => 1;", "`IAdd` is `CREATABLE`"),
        ("RULE §ANY => 1;", "`ANY` is none"),
        ("RULE F[§G] => 1;", "`G` is `REWRITABLE`"),
        ("RULE INITIAL => §Seen;", "`Seen` is `READABLE`"),
        ("RULE INITIAL => §INT;", "only be in a pattern"),
        ("RULE F[x:(Var + Nil)] -> §x := 1;", "`x` cannot be redirected"),
        ("RULE r:F => 1, §r := 2;", "`r` is redirected twice"),
        ("RULE §INITIAL[x] => 1;", "no successors"),
        ("SYMBOL CREATABLE §INT;", "reserved"),
        ("RULE F[§PTR] => 1;", "`PTR` is left out"),
        ("RULE INITIAL => §1uu;", "suffix"),
        ("RULE INITIAL => §1f;", "no number"),
        ("PATTERN P = (F[1] + Q); Q = G; RULE F[§P] => 1;", "`P` has a `REWRITABLE` root"),
        ("PATTERN P = Q; Q = G; R = Cons[§P];", "`P` has a `REWRITABLE` root"),
        ("PATTERN P = (F[1] + Nil); RULE §P => 1;", "`P` fits other nodes"),
        ("RULE INITIAL => §9223372036854775808;", "64 bits"),
        ("RULE INITIAL => §'ab';", "one character"),
        ("RULE INITIAL => All[§];", "a successor"),
        ("RULE INITIAL §⇒ 1;", "`⇒`"),
        ("RULE INITIAL => 1; ENDMODULE §N;", "`M`, not `N`"),
    ] {
        let text = module(items);
        let column = text.chars().position(|c| c == '§').unwrap() + 1;
        let Err(Error::Invalid(error)) = Program::parse(&text.replace('§', "")) else {
            panic!("{items}")
        };
        assert!(
            error.column() == Some(column) && error.message().contains(words),
            "{items}\n{error}"
        );
    }
    assert!(Program::parse(&module("")).unwrap_err().to_string().contains("`INITIAL`"));
}

#[test]
fn modules_come_from_files() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    let run = |items: &str| {
        write("Main.dactl", &format!("MODULE Main;\n{items} ENDMODULE Main;"));
        gmachine(&["run", "-q", folder.path().join("Main.dactl").to_str().unwrap()], "")
    };
    std::fs::create_dir(folder.path().join("lib")).unwrap();
    write(
        "Base.dactl",
        "MODULE Base; SYMBOL REWRITABLE PUBLIC REWRITABLE F; SYMBOL CREATABLE Hidden; RULE F[0] => Hidden; INITIAL => 0; ENDMODULE Base;",
    );
    write(
        "lib/more.txt",
        "MODULE More; IMPORTS Base FROM \"../Base.dactl\"; RULE F[1] => 2; ENDMODULE More;",
    );
    write("Loop.dactl", "MODULE Loop;\n\nIMPORTS Main; ENDMODULE Loop;");
    let both = "IMPORTS Base; More FROM \"lib/more.txt\"; Lists; RULE F[x] => 3; INITIAL => Cons[*F[0] *F[1] *F[2]];";
    assert_eq!(run(both).stdout, "Cons[Hidden 2 3]\n");
    for (items, place, words) in [
        ("IMPORTS Base; RULE INITIAL => Hidden;", "Main.dactl:2:31", "`PUBLIC`"),
        (
            "IMPORTS More FROM \"lib/more.txt\"; RULE INITIAL => F;",
            "Main.dactl:2:51",
            "not declared",
        ),
        ("IMPORTS Loop;", "Loop.dactl:3:9", "cycle"),
        ("IMPORTS Gone;", "Main.dactl:2:9", "Gone.dactl"),
        ("IMPORTS More FROM \"lib\";", "Main.dactl:2:9", "no file"),
    ] {
        let done = run(items);
        assert!(
            done.status == 1 && done.stderr.contains(place) && done.stderr.contains(words),
            "{}",
            done.stderr
        );
    }
}

#[test]
fn the_command_gives_generations_and_what_waits() {
    let json = |items: &str, more: &[&str]| {
        gmachine(&[&["run", "--json", "-e", &module(items)], more].concat(), "")
    };
    let sums = "RULE INITIAL => ##IAdd[^*IMul[1 2] ^*IMul[3 4]];";
    assert_eq!(
        json(sums, &[]).objects(),
        [
            json!({"status": "done", "result": "14", "rewrites": 4, "generations": 5, "peak_active": 2})
        ]
    );
    assert_eq!(
        json(sums, &["--seed", "1"]).objects(),
        [json!({"status": "done", "result": "14", "rewrites": 4})]
    );
    let stuck = json("RULE INITIAL => #IAdd[1 ^Var];", &[]);
    assert_eq!(
        (stuck.status, &stuck.objects()[0]["waiting"][0]["message"]),
        (3, &json!("`#IAdd` waits on `Var`, which is idle"))
    );
    let dot = gmachine(
        &["run", "--format", "dot", "-e", &module(r#"RULE INITIAL => c:Cons["\"];" c];"#)],
        "",
    );
    assert!(
        dot.stdout.contains("n1 -> n1;") && dot.stdout.contains(r#"\"\\\"];\""#),
        "{}",
        dot.stdout
    );
    assert_eq!(gmachine(&["eval", "examples/nfib.dactl"], "").status, 2);
}

#[test]
fn a_seed_draws_from_the_whole_group_and_no_other() {
    let results = (0..40).map(|seed| {
        let mut options = Options::default();
        options.seed = Some(seed);
        run("RULE F[1] => 1 | F[2] => 2 | F[x] => 3; F[1] => 4; INITIAL => *F[1];", &options)
            .result
            .unwrap()
    });
    assert_eq!(
        results.collect::<std::collections::BTreeSet<_>>(),
        ["1", "3"].map(String::from).into()
    );
}

#[test]
fn an_endless_loop_that_makes_cycles_runs_in_constant_space() {
    let mut options = Options::default();
    (options.limits.max_steps, options.limits.max_memory) = (Some(2_000_000), 1 << 20);
    let items = "RULE F[n v] => #F[^*IAdd[n 1] ^v], c:Cons[n c], d:#G[^d]; INITIAL => *F[0 Var];";
    assert_eq!(run(items, &options).result, Err(Stop::StepLimit));
}

#[test]
fn long_lists_and_deep_rules_work() {
    let list =
        result("RULE F[0] => *Nil; F[n] => #Cons[7 ^#F[^*ISub[n 1]]]; INITIAL => *F[1000000];");
    assert!(list == format!("{}Nil{}", "Cons[7 ".repeat(1_000_000), "]".repeat(1_000_000)));
    let deep =
        |open: &str, close: &str| format!("{}1{}", open.repeat(100_000), close.repeat(100_000));
    let items = format!(
        "RULE F[{}] => Yes; INITIAL => *F[{}];",
        deep("(0 + Cons[", "])"),
        deep("Cons[", "]")
    );
    assert_eq!(result(&items), "Yes");
}

#[test]
fn all_that_is_matched_as_overwritable_can_be_redirected() {
    for pattern in
        ["F[x:Later ANY]", "F[(x & Var) ANY]", "F[x (Var & x)]", "F[x:((Var + Other) - Nil) ANY]"]
    {
        let items = format!(
            "PATTERN Later = Last; Last = Var; RULE {pattern} -> x := 1; INITIAL => All[v:Var], *F[v v];"
        );
        assert_eq!(result(&items), "All[1]", "{pattern}");
    }
}

#[test]
fn a_named_pattern_looks_at_a_shared_node_once() {
    let items = "PATTERN Tree = (Nil + All[Tree Tree]);
        RULE F[Tree] => Yes; G[0 x] => *F[x]; G[n x] => #G[^*ISub[n 1] All[x x]]; INITIAL => *G[80 Nil];";
    assert_eq!(result(items), "Yes");
}

#[test]
fn long_strings_are_printed_within_the_memory_limit() {
    let items = format!(
        "RULE F[0 s] => *Nil; F[n s] => #Cons[s ^#F[^*ISub[n 1] s]]; INITIAL => *F[400 \"{}\"];",
        "a".repeat(100_000)
    );
    let mut options = Options::default();
    options.limits.max_memory = 10 << 20;
    assert_eq!(run(&items, &options).result, Err(Stop::MemoryLimit));
    options.draw = true;
    let copies = items.replace("Cons[s", &format!("Cons[\"{}\"", "b".repeat(100_000)));
    assert_eq!(run(&copies, &options).result, Err(Stop::MemoryLimit));
}

#[test]
fn a_marked_application_has_a_symbol_of_its_own() {
    let text = r"(\k l. k) @ ((\x. x @< x) (\y. y) @> (\z. z))";
    for (strategy, unmarked) in [("need", "Ap"), ("value-lr", "Call"), ("value-rl", "Call")] {
        let module = gmachine(&["compile", "--to", "dactl", "-s", strategy, "-e", text], "").stdout;
        assert!(module.contains("Ap[X_3 x_3] => *Right[x_3 x_3];"), "{module}");
        let end = Program::parse(&module).unwrap().run(&Options::default()).unwrap().result;
        assert_eq!(end.unwrap(), format!("L_2[Left[{unmarked}[X_3 Y_4] Z_5]]"));
        let done = gmachine(&["eval", "-q", "--engine", "dactl", "-s", strategy, "-e", text], "");
        assert_eq!(done.stdout, "λl. (λx. x @< x) (λy. y) @> (λz. z)\n");
    }
}

#[test]
fn a_mark_fixes_the_order_of_the_betas() {
    use gmachine::Strategy::{Need, ValueLr, ValueRl};
    for (mark, wanted) in [("@", "af"), ("@>", "abf"), ("@<", "baf")] {
        let text = format!(r"((\a. a) (\f g. g)) {mark} ((\b. b) (\c. c))");
        let term = gmachine::Program::parse(&text).unwrap();
        for strategy in [Need, ValueLr, ValueRl] {
            let run = term.start(&support::options(strategy, gmachine::Engine::Dactl)).unwrap();
            assert_eq!(
                run.filter_map(|step| step.binder).collect::<String>(),
                wanted,
                "{strategy}"
            );
        }
    }
}
