//! The style, by example.

use crate::format::{format, print};
use crate::source::FileId;
use crate::syntax::{ParseOptions, parse};

#[track_caller]
fn formatted(text: &str) -> String {
    format(FileId::default(), text, ParseOptions::default()).unwrap()
}

#[test]
fn spacing() {
    insta::assert_snapshot!(formatted(
        r#"#!/usr/bin/env commander


const  size:int=0xFF+1_0 ;names={'a':(1,),"b":( )};
fn  twice( x,const f:fn(int)->int ):int{

	return f(f(x));


};
if(size>1)println( size );else if(size<0){}else{print();print ();}
for(i=0;i<3;i++)for((k,v)in names){write(k,"${ v }");}
do{--size;}while(size>0?true:if a then b else c);
each=fn(x)->println x;;
try{throw 'no';}catch(e){defer rm  -f   $e 2>log;}
"#
    ));
}

#[test]
fn long_lines() {
    insta::assert_snapshot!(formatted(
        r#"
report(firstArgumentWithALongName, secondArgumentWithALongName, thirdArgumentWithALongName, fourthOne);
if (firstConditionWithALongName && secondConditionWithALongName || thirdConditionWithALongName == 12345) { stop(); }
names = entries.filter(fn (entry) -> entry[0].startsWith(prefix)).map(fn (entry) -> entry[1].upper()).sort();
entries.filter(fn (entry) -> entry[1] > 0).foreach(fn (entry) -> { println entry; });
size = bytes < 1024 ? "small enough to print whole" : bytes < 1048576 ? "fit for a pager" : "too large to show";
primes = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53, 59, 61, 67, 71, 73, 79, 83, 89, 97, 101, 103, 107, 109];
ports = {
  "http": 80, "ssh": 22 };
while (pending.length() > 0) println "a message that is too long to share a line with its loop: $pending";
journalctl --unit $unit --since yesterday --output cat | grep --ignore-case error | sort | uniq --count;
curl --fail
  --silent \
      $url && echo done;
"#
    ));
}

#[test]
fn comments() {
    insta::assert_snapshot!(formatted(
        r#"// First.

/* Second,
   in two lines. */
a = [ // after the bracket
  1, // one

  // two
  f(/* before */ x, y /* after */),
  // last
]; // trailing
if (a) { // why
  // nothing yet
} // between
else b(); /* late */
fn f(a, // the first
  b // the second
) {}
sum = a + // carried
  b;
tar -c // create
  -f "${name /* kept */}" |
  // squeeze
  gzip;
// The end.
"#
    ));
}

#[test]
fn a_long_comment_does_not_end_a_command() {
    assert_eq!(formatted("{ a\n /* b\n */ c; }"), "{\n    a\n        /* b\n */\n        c;\n}\n");
}

#[test]
fn nothing_stays_nothing() {
    assert_eq!(formatted(" \n\n"), "");
}

#[test]
fn a_script_with_errors_is_refused() {
    let errors = format(FileId::default(), "a = 1\nb = 2;", ParseOptions::default()).unwrap_err();
    assert_eq!(errors[0].message, "missing `;`");
}

#[test]
fn draft_syntax_becomes_current() {
    let options = ParseOptions { draft: true, ..ParseOptions::default() };
    let text = format(FileId::default(), "f(a) { write a 'b' }\ng = (a) => a || b && c", options).unwrap();
    assert_eq!(text, "fn f(a) {\n    write 'b' to a;\n}\ng = fn (a) -> (a || b) && c;\n");
}

#[test]
fn draft_syntax_becomes_current_within_strings_and_words() {
    let options = ParseOptions { draft: true, ..ParseOptions::default() };
    let text = format(FileId::default(), "echo $'{a || b && c}' -${f((n) => n)}", options).unwrap();
    assert_eq!(text, "echo $'{(a || b) && c}' -${f(fn (n) -> n)};\n");
}

#[test]
fn a_command_within_a_string_stays_whole_when_its_line_moves() {
    assert_eq!(formatted("{\nx = \"${`a\n b`[0]}\";\n}"), "{\n    x = \"${`a \\\n        b`[0]}\";\n}\n");
}

#[test]
fn a_command_goes_on_deeper_than_the_line_that_it_starts_on() {
    let text = "x = \"\n        ${`a // why\n            b`[0]}\";\n";
    assert_eq!(formatted(text), text);
}

#[test]
fn a_tree_is_printed_from_its_values() {
    let text = r"a = 0x10; fn f() if (a) print '$' + $'{a}b'; else if (b) b = $'{a}\n'; f();";
    insta::assert_snapshot!(print(&parse(FileId::default(), text, ParseOptions::default()).0));
}

#[test]
fn records_and_variants() {
    insta::assert_snapshot!(formatted(
        r#"
import "lib.cmdr"as lib;
type Point=(x:int,type as "t":lib.Kind ?=none);
type Server=(host:string,port:int=22,tags:string[]=[],backup:Server?=none,owner:string="the night shift");
type Limits = (
  files: int, // Open at once.
  // In bytes.
  memory: int);
type Level=|Low|High;
type Check = Ping(server: Server, attempts: int = 3) | Disk(path: string, percent: int) | Load(limit: float) | Skip;
type Signal = Stop // At once.
  | Reload;
type Pair = ((a: int, b: (fn () -> int)?));
fn retry(action,times:int=3){}
web=Server("web1",tags:["eu"],backup:Server(
  host:"web2",port:2));
web.limits[0].files+=(size:1).size;
host=web.backup?.backup?.host??overrides.get("a host with a long name")??throw "there is no host to fall back on";
println "${web.port:>8}";
"#
    ));
}

#[test]
fn matches() {
    insta::assert_snapshot!(formatted(
        r#"
match(check){Ping(server,_)if server.port!=22->echo odd;lib.Check.Skip|none->{},

// Anything else.
_->{println "other";}}
short=match(a,b){(0,_)->"zero",_->"more",};
label=match(level){
Low->"low",// Rare.
High-> // Common.
"high",_->{return;}};
checks.map(fn(check)->match(check){Disk(path,percent)->"$path is $percent% full",Ping(server)->server.host});
match (word) {
"alpha"|"bravo"|"charlie"|"delta"|"echo"|"foxtrot"|"golf"|"hotel"|"india"|"juliett"|"kilo"|"lima"->println word;
}
println(match(a){
_->1});
"#
    ));
}
