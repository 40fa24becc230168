//! The language server, over its protocol.

mod client;

use client::{Client, range};
use serde_json::{Value, json};

fn field<'v>(value: &'v Value, name: &str) -> &'v str {
    value[name].as_str().unwrap_or_else(|| panic!("no {name} in {value}"))
}

fn hover(client: &mut Client, text: &str) -> String {
    field(&client.ask("hover", text)["contents"], "value")
        .replace("```commander\n", "")
        .replace("\n```\n", "|")
}

fn assert_offers(client: &mut Client, text: &str, offered: &str, withheld: &str) {
    let items = client.ask("completion", text);
    let has = |word: &str| items.as_array().unwrap().iter().any(|item| item["label"] == word);
    offered.split_whitespace().for_each(|word| assert!(has(word), "{word} is missing in {text}"));
    withheld.split_whitespace().for_each(|word| assert!(!has(word), "{word} is offered in {text}"));
}

#[test]
fn the_life_cycle_is_kept() {
    let mut client = Client::spawn();
    assert_eq!(client.request("textDocument/hover", json!({})).unwrap_err().code, -32002);
    assert_eq!(
        client.request("initialize", json!({"capabilities": {}})).unwrap()["capabilities"]["hoverProvider"],
        true
    );
    client.notify("textDocument/didOpen", json!({"nonsense": 1}));
    assert_eq!(client.request("no/such", json!({})).unwrap_err().code, -32601);
    assert_eq!(client.request("textDocument/hover", json!({})).unwrap_err().code, -32602);
    assert_eq!(client.request("shutdown", Value::Null).unwrap(), Value::Null);
    assert_eq!(client.request("textDocument/hover", json!({})).unwrap_err().code, -32600);
    assert_eq!(client.exit(), Some(0));
    assert_eq!(Client::start().exit(), Some(1));
}

#[test]
fn a_file_to_embed_must_be_there() {
    let mut client = Client::start();
    client.open("a.cmdr", "println embed(\"page\");\n");
    let [missing] = &client.diagnostics("a.cmdr")[..] else { panic!() };
    assert!(field(missing, "message").starts_with("cannot embed `page`: no such file"), "{missing}");
    assert_eq!(range(&missing["range"]), "0:14-0:20");
    client.save("page", "text");
    client.change("a.cmdr", "println embed(\"page\").length();\n");
    assert!(client.diagnostics("a.cmdr").is_empty());
}

#[test]
fn diagnostics_follow_the_typing() {
    let mut client = Client::start();
    client.open("a.cmdr", "total = 1;\nprintln totl;\n");
    let [unknown] = &client.diagnostics("a.cmdr")[..] else { panic!() };
    assert_eq!(field(unknown, "message"), "unknown name `totl`\nhelp: did you mean `total`?");
    assert_eq!((range(&unknown["range"]), &unknown["severity"]), ("1:8-1:12".into(), &json!(1)));
    client.change("a.cmdr", "total = ;\nprintln total;\n");
    assert_eq!(client.diagnostics("a.cmdr").len(), 1, "a syntax error has no echoes");
    client.change("a.cmdr", "ls *;\n");
    let [star] = &client.diagnostics("a.cmdr")[..] else { panic!() };
    assert_eq!((&star["severity"], field(star, "code")), (&json!(2), "literal-syntax"));
    client.change("a.cmdr", "ls *; // allow(literal-syntax)\n");
    assert!(client.diagnostics("a.cmdr").is_empty());
    client.notify("textDocument/didClose", json!({"textDocument": {"uri": client.uri("a.cmdr")}}));
    assert!(client.diagnostics("a.cmdr").is_empty());
}

#[test]
fn importers_see_unsaved_buffers() {
    let mut client = Client::start();
    client.save("near.cmdr", "import \"far é.cmdr\";");
    client.save("far é.cmdr", "size = 1;");
    client.open("main.cmdr", "\nimport \"near.cmdr\";\nprintln size;");
    assert!(client.diagnostics("main.cmdr").is_empty());
    let far = "far%20%C3%A9.cmdr";
    client.open(far, "\n\nsize: int = true;");
    let [error] = &client.diagnostics("main.cmdr")[..] else { panic!() };
    assert_eq!(range(&error["range"]), "1:0-1:19");
    assert!(field(error, "message").starts_with("far é.cmdr:3: expected int"), "{error}");
    assert_eq!(error["relatedInformation"][0]["location"]["uri"], client.uri(far));
    client.notify("textDocument/didClose", json!({"textDocument": {"uri": client.uri(far)}}));
    assert!(client.diagnostics("main.cmdr").is_empty());
}

#[test]
fn columns_are_utf16_whatever_the_line_ends() {
    let mut client = Client::start();
    client.open("a.cmdr", "\u{feff}println \"😀é\" + nope;\r\nprintln \"😀\" + nada;\r\n");
    let ranges: Vec<_> = client.diagnostics("a.cmdr").iter().map(|error| range(&error["range"])).collect();
    assert_eq!(ranges, ["0:17-0:21", "1:15-1:19"]);
    let found = client.ask("definition", "\u{feff}a = \"😀\"; b = 1;\r\nprintln \"😀😀😀\" + ‸b;\r\n");
    assert_eq!(range(&found["range"]), "0:11-0:12");
}

#[test]
fn hover_shows_inferred_types_and_the_manual() {
    let mut client = Client::start();
    for (text, wanted) in [
        ("x‸s = []; xs.append((1, \"a\"));", "xs: (int, string)[]|"),
        ("const n = 1.5; echo \"$‸n\";", "const n: float|"),
        (
            "// Doubles.\nfn twice(x) { return x + x; }\ntw‸ice(1); twice(\"a\");",
            "fn twice(x: int): int\nfn twice(x: string): string|Doubles.\n",
        ),
        ("fn twice(x) { return ‸x + x; } twice(1); twice(2.0);", "x: int\nx: float|"),
        ("fn ‸unused(a, b: int) { return a; }", "fn unused(a, b: int)|"),
        ("‸f = fn (n) -> n > 0; [1].filter(f);", "f: fn (n: int) -> bool|"),
        ("type Row = int[]; r: ‸Row = [];", "type Row = int[]|"),
        ("n = 1; { let n = `ls`.out; ls || { println ‸n; } }", "n: string|"),
        ("x: (int, bool); A=${\"$‸x\"} ls;", "x: (int, bool)|"),
        ("println `ls`.o‸k;", "ok: bool|Whether the command's status is 0."),
        ("n = 1;\nbroken = (;\nprintln ‸n;\nif (", "n: int|"),
    ] {
        assert_eq!(hover(&mut client, text), wanted, "{text}");
    }
    assert!(hover(&mut client, "pop = 1; [1].p‸op();").starts_with("pop(items: T[]): T|Removes the last"));
    assert_eq!(client.ask("hover", "println 1.o‸k;"), Value::Null);
    assert_eq!(client.ask("hover", "x = 1;  ‸  y = 2;"), Value::Null);
}

#[test]
fn definitions_cross_imports() {
    let mut client = Client::start();
    client.save("my lib.cmdr", "// 😀\r\nfn helper() {}\r\n");
    for (text, wanted) in
        [("import \"my lib.cmdr\"; hel‸per();", "1:3-1:9"), ("import \"my ‸lib.cmdr\";", "0:0-0:0")]
    {
        let found = client.ask("definition", text);
        assert_eq!((field(&found, "uri"), &*range(&found["range"])), (&*client.uri("my%20lib.cmdr"), wanted));
    }
    assert_eq!(range(&client.ask("definition", "x = 1; fn f(x) { return x‸; }")["range"]), "0:12-0:13");
    assert_eq!(range(&client.ask("definition", "x = 1; { let x = 2; a || f(x‸); }")["range"]), "0:13-0:14");
    assert_eq!(client.ask("definition", "println sq‸rt(2);"), Value::Null);
}

#[test]
fn completion_knows_scopes_and_receivers() {
    let mut client = Client::start();
    client.save("lib.cmdr", "fn shared(text: string) { hidden = 1; }");
    for (text, offered, withheld) in [
        (
            "import \"lib.cmdr\"; a = 1; { gone = 1; } ‸\nlater = 1;",
            "a shared while sqrt",
            "gone later hidden",
        ),
        ("fn f(old) {}\nfn g(param) {\n  local = 1;\n  println lo‸\n}", "f g param local", "old"),
        ("fn g(param) {\n  for (item in [1]) {\n    x = it‸", "param item", ""),
        ("name = 1; echo \"$‸\";", "name", "while sqrt"),
        ("import \"lib.cmdr\"; s = \"\";\ns.‸\nprintln s;", "upper length shared", "append while s cwd"),
        ("import \"lib.cmdr\"; println [1].so‸", "sort append", "upper shared"),
        ("fn f(m) {\n  if (m.keys().‸\n}\nf({1: 2});", "join", "keys upper"),
        ("println (1 + 2).‸;", "sqrt", "upper"),
        ("n = \"a\".split(\"\")[0].tr‸im();", "trim", "pop"),
        ("#!/usr/bin/env commander\nn: int = [1].‸indexOf(1);", "pop", "trim __probe"),
        ("r = `ls`;\nprintln r.‸", "out err status ok length", "upper"),
        ("r = `ls`;\nr.out\n    .‸", "upper", "ok"),
        ("let a = 1;\nls || { let gone = 1; }\nls || { b: int; ‸ }", "a b let", "gone"),
        ("println $(ls).‸", "words", "out"),
        ("// a comm‸", "", "while"),
        ("cat notes.‸;", "", "upper while"),
    ] {
        assert_offers(&mut client, text, offered, withheld);
    }
}

const DATA: &str = "type Server = (host: string, port: int = 22, backup: Server?);
type Check = Ping(server: Server) | Skip;
fn retry(action, times = 3) {}
web = Server(\"a\");\n";

#[test]
fn hover_knows_fields_variants_and_arguments() {
    let mut client = Client::start();
    client.save("lib.cmdr", "// The most.\nconst limit = 3;");
    for (text, wanted) in [
        ("println web.backup?.po‸rt;", "port: int = 22|"),
        ("println (size: 1.5).si‸ze;", "size: float|"),
        ("x = Server(ho‸st: \"b\");", "host: string|"),
        ("retry(1, ti‸mes: 2);", "times = 3|"),
        ("x = \"a\".repeat(ti‸mes: 2);", "times: int|"),
        ("x = Pi‸ng(web);", "Check.Ping(server: Server)|"),
        ("x: Che‸ck = Skip;", "type Check = Ping(server: Server) | Skip|"),
        ("match (Skip) { Ping(se‸rver) -> {} _ -> {} }", "server: Server|"),
        ("import \"lib.cmdr\" as lib; println lib.li‸mit;", "const limit: int|The most.\n"),
        ("import \"lib.cmdr\" as lib; println l‸ib.limit;", "import \"lib.cmdr\" as lib|"),
    ] {
        assert_eq!(hover(&mut client, &format!("{DATA}{text}")), wanted, "{text}");
    }
}

#[test]
fn definitions_of_fields_variants_and_arguments() {
    let mut client = Client::start();
    client.save("lib.cmdr", "type Size = Small | Large;");
    for (text, wanted) in [
        ("web.po‸rt = 1;", "0:29-0:33"),
        ("x: Server = (ho‸st: \"a\");", "0:15-0:19"),
        ("x = Check.Ping(ser‸ver: web);", "1:18-1:24"),
        ("1.retry(ti‸mes: 2);", "2:17-2:22"),
        ("match (Skip) { Check.Sk‸ip -> {} _ -> {} }", "1:36-1:40"),
        ("import \"lib.cmdr\" as lib; x: lib.Si‸ze = lib.Small;", "0:5-0:9"),
        ("import \"lib.cmdr\" as lib; x = lib.Size.La‸rge;", "0:20-0:25"),
    ] {
        assert_eq!(range(&client.ask("definition", &format!("{DATA}{text}"))["range"]), wanted, "{text}");
    }
}

#[test]
fn completion_of_fields_variants_and_arguments() {
    let mut client = Client::start();
    client.save("lib.cmdr", "type Size = Small | Large; _own = 1; fn scale(size, by = 2) {}");
    for (text, offered, withheld) in [
        ("web.‸", "host port backup", "upper"),
        ("println web.backup?.‸", "host port", "upper"),
        ("x = match (Skip) { Ping(server) -> server.‸", "host", "upper"),
        ("x = Check.‸", "Ping Skip", "host toString"),
        ("match (Skip) {\n    Ping(gone) -> {}\n    ‸\n}", "Ping Skip none", "gone"),
        ("x = Server(\"a, (\", ‸", "port: backup: web", "times:"),
        ("[1].retry(‸", "times:", "port:"),
        ("x = Server([1, ‸", "web", "port:"),
        ("import \"lib.cmdr\" as lib; x: lib.‸", "Size Small scale", "_own web"),
        ("import \"lib.cmdr\" as lib; x = lib.Size.‸", "Small Large", "scale"),
        ("import \"lib.cmdr\" as lib; lib.scale(1, ‸", "by: lib", "scale Small"),
    ] {
        assert_offers(&mut client, &format!("{DATA}{text}"), offered, withheld);
    }
}

#[test]
fn the_outline_nests_functions() {
    let outline = Client::start()
        .ask("documentSymbol", "n = 1; n = 2;\nfn outer() {\n  x = 1;\n  fn inner() {}\n}\nbad = (");
    let names: Vec<_> =
        outline.as_array().unwrap().iter().map(|symbol| field(symbol, "name")).take(2).collect();
    assert_eq!((names, range(&outline[1]["range"])), (vec!["n", "outer"], "1:0-4:1".into()));
    assert_eq!(outline[1]["children"].as_array().unwrap().len(), 1);
    assert_eq!(range(&outline[1]["children"][0]["selectionRange"]), "3:5-3:10");
}

#[test]
fn formatting_replaces_the_buffer_unless_it_is_broken() {
    let mut client = Client::start();
    let edits = client.ask("formatting", "x=1;\r\ny=\"😀\";");
    assert_eq!(
        (range(&edits[0]["range"]), field(&edits[0], "newText")),
        ("0:0-1:7".into(), "x = 1;\r\ny = \"😀\";\r\n")
    );
    assert_eq!(client.ask("formatting", "x = 1;\n"), json!([]));
    assert_eq!(client.ask("formatting", "x=("), Value::Null);
}

/// A panic would come back as an error, which `ask` refuses.
#[test]
fn every_stage_of_typing_gets_answers() {
    const SCRIPT: &str = r#"type Pair = (int, string);
alias say = echo "é😀";
fn group(items, key: fn (int) -> string): {string: int[]} {
    groups = {};
    for (item in items) groups[key(item)] = groups.get(key(item), []) + [item];
    return groups;
}
(out, _, code) = `ls ${args()} | wc -l > /dev/null`;
try { timeout 5 "" say $out; } catch (e) { defer println "${e.trim()}"; }
for ((k, v) in group([1], fn (n) -> n > 0 ? "a" : "b")) v.sort(fn (a, b) -> a < b);
let n: int; A=$(ls 3> f) cat <<< $out || { `ls`.out.trim(); }
type Job = Run(at: (x: int)? = none) | Stop;
match (Run(at: (x: 1))) { Job.Run(p) if p?.x == 1 -> println "${p?.x ?? 0:03}"; Run | Stop -> {} }
"#;
    let mut client = Client::start();
    for (at, letter) in
        SCRIPT.char_indices().filter(|(_, letter)| !letter.is_alphanumeric() && *letter != ' ')
    {
        let (before, after) = (&SCRIPT[..at], &SCRIPT[at + letter.len_utf8()..]);
        assert!(client.ask("completion", &format!("{before}{letter}")).is_array());
        assert!(client.ask("documentSymbol", &format!("{before}{after}")).is_array());
    }
}
