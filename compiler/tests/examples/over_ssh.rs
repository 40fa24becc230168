//! The manual's recipe for GNU parallel, word for word, against a real `sshd`.
//!
//! The server listens on a loopback port, and it and its clients read only the test's own settings and keys.
//! `web1` and `web2` are two keys, each of which is held to a folder of its own.

use std::io::{BufRead, BufReader};
use std::net::TcpListener;
use std::path::Path;
use std::process::{Child, Stdio};
use std::{fs, io, thread};

use serde_json::Value;

use crate::skip::skip;
use crate::support::{COMMANDER, Finished, Scratch, finish};

const SSHD: &str = "/usr/sbin/sshd";
const HOSTS: [&str; 2] = ["web1", "web2"];
const REQUEST: &str = "10.0.0.1 - - [01/May/2026:10:00:00 +0000] \"GET / HTTP/1.1\" 200 1\n";

/// Dropping it stops the server.
struct Server(Child);

impl Drop for Server {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

fn shell(scratch: &Scratch, line: &str) -> Finished {
    let ssh = format!("ssh -F {}", scratch.path("ssh/client").display());
    finish(scratch.command("/bin/sh").args(["-ec", line]).env("PARALLEL_SSH", ssh).env_remove("PARALLEL"), "")
}

#[track_caller]
fn output_of(scratch: &Scratch, line: &str) -> String {
    let Finished { status, stdout, stderr } = shell(scratch, line);
    assert_eq!(status, 0, "{line}\n{stdout}{stderr}");
    stdout
}

fn configure(scratch: &Scratch) {
    let root = scratch.root.display();
    output_of(
        scratch,
        "mkdir ssh web1 web2; for key in host web1 web2; do ssh-keygen -q -t ed25519 -N '' -f ssh/$key; done",
    );
    let public_key = |name: &str| fs::read_to_string(scratch.path(format!("ssh/{name}.pub"))).unwrap();
    let keys = HOSTS.map(|host| {
        let command = format!(r#"cd {root}/{host} && HOME=$PWD exec sh -c \"$SSH_ORIGINAL_COMMAND\""#);
        format!("restrict,command=\"{command}\" {}", public_key(host))
    });
    let server = format!(
        "ListenAddress 127.0.0.1\nHostKey {root}/ssh/host\nAuthorizedKeysFile {root}/ssh/authorized\n\
         AuthenticationMethods publickey\nPidFile none\nStrictModes no\nSetEnv HOME={root}/ssh\n"
    );
    for (name, text) in
        [("authorized", keys.concat()), ("server", server), ("known", format!("ours {}", public_key("host")))]
    {
        fs::write(scratch.path("ssh").join(name), text).unwrap();
    }
}

/// Gives `None` if another program has taken the port in the meantime.
fn serve(scratch: &Scratch) -> Option<Server> {
    let (root, port) =
        (scratch.root.display(), TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port());
    let client = format!(
        "HostName 127.0.0.1\nPort {port}\nIdentityFile {root}/ssh/%n\nIdentitiesOnly yes\nIdentityAgent none\n\
         HostKeyAlias ours\nUserKnownHostsFile {root}/ssh/known\nGlobalKnownHostsFile none\nBatchMode yes\n"
    );
    fs::write(scratch.path("ssh/client"), client).unwrap();
    let mut sshd = scratch.command(SSHD);
    sshd.args(["-D", "-e", "-p", &port.to_string(), "-f"]).arg(scratch.path("ssh/server"));
    let mut server = Server(sshd.stdin(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap());
    let mut log = BufReader::new(server.0.stderr.take().unwrap());
    (&mut log).lines().map_while(Result::ok).find(|line| line.starts_with("Server listening"))?;
    thread::spawn(move || io::copy(&mut log, &mut io::sink()));
    Some(server)
}

/// The commands under the manual's heading, each with its comment.
fn recipe(repository: &Path) -> Vec<String> {
    let page = fs::read_to_string(repository.join("docs/from-bash.md")).unwrap();
    let block = page.split_once("### Over many hosts").unwrap().1.split("```").nth(1).unwrap();
    block.strip_prefix("sh\n").unwrap().split("\n\n").map(String::from).collect()
}

/// For each tag of the output, how many requests its report counts.
fn counts(output: &str) -> Vec<String> {
    let mut reports = std::collections::BTreeMap::<_, String>::new();
    for (tag, text) in output.lines().map(|line| line.split_once('\t').unwrap()) {
        reports.entry(tag).or_default().push_str(text);
    }
    let count = |report: &str| serde_json::from_str::<Value>(report).unwrap()["requests"].to_string();
    reports.iter().map(|(tag, report)| format!("{tag} {}", count(report))).collect()
}

#[test]
fn parallel_hands_an_executable_to_other_hosts() {
    let (scratch, repository) = (Scratch::new(), Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap());
    let has_tools =
        format!("test -x {SSHD}; command -v ssh; command -v rsync; parallel --version | grep GNU");
    if shell(&scratch, &has_tools).status != 0 {
        return skip("it needs Debian's openssh-server, parallel and rsync");
    }
    configure(&scratch);
    // As root, it needs a folder that its service makes at boot.
    let trial = shell(&scratch, &format!("{SSHD} -t -f ssh/server"));
    if trial.stderr.contains("privilege separation") {
        return skip(trial.stderr.trim());
    }
    let _server =
        (0..5).find_map(|_| serve(&scratch)).unwrap_or_else(|| panic!("sshd does not start: {trial:?}"));

    let source = repository.join("examples/access-report.cmdr");
    assert_eq!(
        finish(scratch.command(COMMANDER).args(["build", "--self-contained"]).arg(source), "").status,
        0
    );
    for (requests, log) in (1..).zip(["web1/access.log", "web2/access.log", "a.log", "b.log", "c.log"]) {
        fs::write(scratch.path(log), REQUEST.repeat(requests)).unwrap();
    }
    let [own_logs, shared_out, local] = &recipe(repository)[..] else {
        panic!("the recipe has three commands")
    };
    assert_eq!(counts(&output_of(&scratch, own_logs)), ["web1 1", "web2 2"]);
    for command in [shared_out, local] {
        assert_eq!(counts(&output_of(&scratch, command)), ["a.log 3", "b.log 4", "c.log 5"]);
    }
    assert_eq!(
        output_of(&scratch, "ls web1 web2"),
        "web1:\naccess.log\n\nweb2:\naccess.log\n",
        "the copies are gone"
    );
}
