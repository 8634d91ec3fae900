//! The `c ind` and `c p show` lines, which tell `--models` the variables that count.

use crate::support::solve;

/// One clause over three variables, which has seven models, after `comments`.
fn formula(comments: &str) -> String {
    format!("p cnf 3 1\n{comments}\n1 2 3 0\n")
}

#[test]
fn comments_give_the_projection() {
    for (comments, models, said) in [
        ("c ind 1 0", 2, "1 variable,"),
        ("c t pmc\nc p show 1 0", 2, "1 variable,"),
        ("c ind 1 0\r\nc\tind  3 1 0 ", 4, "2 variables,"),
        ("c p show 1 0\nc ind 2 0\nc p weight 3 0.5 0", 4, "2 variables,"),
        ("c p show 0", 1, "0 variables,"),
    ] {
        let run = solve(formula(comments), "--models all");
        assert_eq!(run.models().len(), models, "{comments}");
        assert!(run.says(&format!("projected on {said}")), "{run:?}");
    }
    for text in ["c ind 3 0\np cnf 3 1\n1 2 3 0\n", "p cnf 3 1\n1 2 3 0\nc ind 3 0"] {
        assert_eq!(solve(text, "--models all").models().len(), 2, "{text}");
    }
}

#[test]
fn the_option_overrides_the_comments() {
    for comments in ["c ind 1 0", "c ind 9"] {
        let run = solve(formula(comments), "--models all --project 2-3");
        assert!(run.models().len() == 4 && !run.says("projected"), "{run:?}");
    }
}

#[test]
fn a_faulty_projection_stops_a_listing_and_nothing_else() {
    for (comment, cause) in [
        ("c ind 1 2", "no final 0"),
        ("c ind 1 0 2 0", "'2' after the 0"),
        ("c ind -1 0", "'-1'"),
        ("c p show 1,2 0", "'1,2'"),
        ("c p show 1 two 0", "'two'"),
        ("c ind 4 0", "variable 4"),
        ("c ind 99999999999999999999999 0", "the formula has 3"),
    ] {
        let text = formula(&format!("{comment}\nc ind 3 0"));
        solve(&text, "--models all").assert_refused(1, &["f.cnf:2: ", cause]);
        let run = solve(&text, "");
        assert!(run.models()[0].len() == 3 && !run.says("warning"), "{run:?}");
    }
}

#[test]
fn a_malformed_line_alone_is_no_projection_and_gets_a_warning() {
    for comment in ["c ind 1", "c ind -1 0", "c p show 1,2 0"] {
        let run = solve(formula(comment), "--models all");
        assert!(run.models().len() == 7 && run.says("warning: f.cnf:2: "), "{run:?}");
    }
}

#[test]
fn prose_stays_a_comment() {
    for (comment, is_in_doubt) in [
        ("c ind is short for index", false),
        ("c independent set 1 0", false),
        ("c p shows 1 0", false),
        ("c ind", false),
        ("c ind 1 is the first index", true),
        ("c ind x1 x2 0", true),
    ] {
        let run = solve(formula(comment), "--models all");
        assert_eq!(
            (run.models().len(), run.says("warning: f.cnf:2: ")),
            (7, is_in_doubt),
            "{run:?}"
        );
    }
}
