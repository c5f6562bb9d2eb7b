//! Output that cannot be written, or that replaces a file.

use super::*;

#[test]
fn an_output_that_cannot_be_written_is_refused_before_the_solve() {
    let folder = tempdir().unwrap();
    let problem = folder.path().join("problem.json");
    fs::copy("data/nearest_point.json", &problem).unwrap();
    fs::create_dir(folder.path().join("folder.json")).unwrap();
    for (output, expected) in [
        ("out.txt", "must end in .json or .sol"),
        ("nowhere/out.json", "its folder does not exist"),
        ("folder.json", "not a plain file"),
        ("problem.json", "it is the problem file"),
    ] {
        assert_refused(solve(&problem, "--output").arg(folder.path().join(output)), expected);
    }
}

#[test]
fn a_closed_pipe_is_a_normal_ending() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = solve("data/diet.mps", "");
    assert_eq!(run(command.stdout(writer.try_clone().unwrap()).stderr(writer)).code, Some(0));
}

#[cfg(unix)]
#[test]
fn a_failed_write_keeps_the_old_file_and_still_prints_the_result() {
    let folder = tempdir().unwrap();
    let output = folder.path().join("out.json");
    fs::write(&output, "\"old\"").unwrap();
    // A limit on the size of files stands in for a full disk.
    let script = r#"trap "" XFSZ; ulimit -f 0; exec "$0" solve data/diet.mps --output "$1""#;
    let run =
        run(Command::new("sh").args(["-c", script, env!("CARGO_BIN_EXE_andercone")]).arg(output));
    assert_eq!(run.code, Some(2));
    assert!(run.stderr.contains("error: cannot write") && run.stdout.contains("solved"));
    assert_eq!((fs::read_dir(&folder).unwrap().count(), solution_in(&folder)), (1, json!("old")));
}

#[cfg(unix)]
mod replacing_a_file {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};

    use super::*;

    fn solve_into(output: &Path) -> Command {
        let mut command = solve("data/diet.mps", "--output");
        command.arg(output);
        command
    }

    #[test]
    fn follows_links_whether_they_dangle_or_not() {
        let folder = tempdir().unwrap();
        let [first, inner, second] =
            ["first.json", "in", "in/second"].map(|n| folder.path().join(n));
        fs::create_dir(inner).unwrap();
        symlink("in/second", &first).unwrap();
        symlink("../out.json", &second).unwrap();
        for _ in ["dangling", "whole"] {
            assert_eq!(run(&mut solve_into(&first)).code, Some(0));
            assert!(first.is_symlink() && second.is_symlink());
            assert_eq!(solution_in(&folder)["status"], "solved");
            fs::write(&first, "\"old\"").unwrap();
        }
    }

    #[test]
    fn refuses_a_link_that_leads_nowhere() {
        let folder = tempdir().unwrap();
        for (name, end, message) in [
            ("lost.json", "absent/out.json", "its folder does not exist"),
            ("loop.json", "loop.json", "symbolic links"),
        ] {
            let link = folder.path().join(name);
            symlink(end, &link).unwrap();
            assert_refused(&mut solve_into(&link), message);
            assert!(link.is_symlink());
        }
    }

    #[test]
    fn keeps_its_owner_and_permissions() {
        let folder = tempdir().unwrap();
        let output = folder.path().join("out.json");
        fs::write(&output, "\"old\"").unwrap();
        fs::set_permissions(&output, fs::Permissions::from_mode(0o640)).unwrap();
        // Only root may give a file away. For others this tests the permissions alone.
        let _ = chown(&output, Some(1234), Some(5678));
        let access = || fs::metadata(&output).map(|it| (it.uid(), it.gid(), it.mode())).unwrap();
        let before = access();
        assert_eq!(run(&mut solve_into(&output)).code, Some(0));
        assert_eq!((access(), &solution_in(&folder)["status"]), (before, &json!("solved")));
    }

    #[test]
    fn changes_all_its_hard_links() {
        for old in ["short".into(), "long".repeat(10_000)] {
            let folder = tempdir().unwrap();
            let output = folder.path().join("twin.json");
            fs::write(&output, old).unwrap();
            fs::hard_link(&output, folder.path().join("out.json")).unwrap();
            assert_eq!(run(&mut solve_into(&output)).code, Some(0));
            assert_eq!(solution_in(&folder)["status"], "solved");
            assert_eq!(fs::metadata(&output).unwrap().nlink(), 2);
            assert_eq!(fs::read_dir(&folder).unwrap().count(), 2);
        }
    }

    #[test]
    fn spares_a_hard_link_that_is_the_problem_file() {
        let folder = tempdir().unwrap();
        let [problem, output] = ["diet.mps", "out.json"].map(|name| folder.path().join(name));
        fs::copy("data/diet.mps", &problem).unwrap();
        fs::hard_link(&problem, &output).unwrap();
        assert_eq!(run(solve(&problem, "--output").arg(output)).code, Some(0));
        assert_eq!(solution_in(&folder)["status"], "solved");
        assert_eq!(fs::read(problem).unwrap(), fs::read("data/diet.mps").unwrap());
    }
}
