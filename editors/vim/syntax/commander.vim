" Syntax highlighting for Commander.
" Where two items start at the same place, the later one here wins.
if exists('b:current_syntax')
  finish
endif

syntax keyword commanderConditional if then else
syntax keyword commanderRepeat for while do
syntax keyword commanderStatement break continue return timeout assert print println write read scan
syntax keyword commanderDeclaration fn const type
syntax keyword commanderDeclaration alias nextgroup=commanderAlias skipwhite
syntax keyword commanderImport import
syntax keyword commanderBoolean true false
syntax keyword commanderNumber NaN Inf
syntax keyword commanderType int float bool string void any

syntax match commanderOperator "[-+*/%=<>!&|^?]"
syntax match commanderFunction "\<\h\w*\ze("
syntax match commanderField "\v\.@1<=\h\w*>\(@!"
syntax match commanderNumber "\v<%(0[xX]\x[0-9a-fA-F_]*|0[oO]\o[0-7_]*|0[bB][01][01_]*|\d[0-9_]*%(\.\d[0-9_]*)?%([eE][-+]?\d+)?)>"

" These are keywords only where the grammar wants them.
syntax match commanderException "\v<%(try|catch|throw|defer)>%(\s*%([-+*/%]?\=|:)|[[.]|\+\+|--)@!"
syntax match commanderDeclaration "\v<let>%(\s+\w+\s*[=:]|\s*\([[:alnum:]_, ]*\)\s*\=\=@!)@="
syntax match commanderConditional "\v<match>%(\s*\(.*\)\s*\{)@="
syntax match commanderImport "\v%([[:alnum:]_\"']\s)@2<=as>"
syntax match commanderConstant "\v\.@1<!<none>"
syntax match commanderRepeat "\v%([[:alnum:]_)]\s)@2<=in>"
syntax match commanderStatement "\v%([[:alnum:]_)\]\"']\s)@2<=to>"

syntax match commanderEscape contained "\v\\%(x\x\x|u\{\x+\}|[ntre\\\"'${}]|$)"
syntax match commanderQuoteEscape contained "\\[\\']"
syntax match commanderBraceEscape contained "\\[{}]"
syntax match commanderVariable contained "\$\h\w*"
syntax match commanderFormat contained "\v:%([^{}\"']?[<^>])?\+?\d*,?%(\.\d+)?[xob]?\ze\}"
syntax region commanderBraces contained transparent start="{" end="}" contains=@commanderValue
syntax region commanderValue contained matchgroup=commanderDelimiter start="\${" end="}" contains=@commanderValue
syntax region commanderBraceValue contained matchgroup=commanderDelimiter start="{" end="}" contains=@commanderValue
syntax region commanderString start=+"+ end=+"+ contains=commanderEscape,commanderVariable,commanderValue
syntax region commanderString start=+\$"+ end=+"+ contains=commanderEscape,commanderVariable,commanderValue,commanderBraceValue
syntax region commanderString start=+'+ end=+'+ contains=commanderQuoteEscape
syntax region commanderString start=+\$'+ end=+'+ contains=commanderQuoteEscape,commanderBraceEscape,commanderBraceValue

" A statement is a command unless its first name goes on as an expression does.
let s:start = '%(%(^|[;{])\s*|%([)"]|<else|<defer|-\>)\s+)@40<='
let s:keyword = '%(try|catch|throw|defer|in|to)>|as\s+\w+;|let\s+\w+\s*[=:]'
let s:expression = '\s*%([(:=]|%([-+*/%&|^]|\*\*|\<\<|\>\>)\=)|\[|%(\??\.\h\w*|\[[^]]*\])+%(\(|\s*[-+*/%&|^]?\=\=@!|%(\+\+|--)\s*;)|\s*\n\s*\.\h|%(\+\+|--)\s*[;)]'
" A line of a list or of a long expression is no command, and neither is a `for` header's condition.
let s:is_statement = '%([^;()"''`]*%([;"''|\\]|\&\&|\$[{(]|\n\s+[|&-]))@=%([^;()"'']*;[^;({}]*\))@!%([[:alnum:]_.]+\s*%([,}]|[-+*/%]\s|\?\?))@!%([^;"'']*\s-\>\s)@!'
let s:program = '%(%(' . s:keyword . ')@!\h\w*>%(' . s:expression . ')@!|\.{1,2}/|\~/|/\h|\$\h)@='
" The `NAME=value` before a program, and the `|| return` or `&& {` that ends a list.
let s:variable = '%(\h\w*\=%([^ \t;"''(`[{]|"[^"]*"|''[^'']*''|\$\([^)]*\)|\$\{[^}]*\})+ +%([[:alnum:]_"''$~\\]|\.{1,2}/))@='
let s:tail = '%(\&\&|\|\|)\s*%(\{|%(return|break|continue|throw|println)>|\h[[:alnum:]_.]*\()'
execute 'syntax region commanderCommand start=#\v' . s:start . '%(' . s:program . s:is_statement . '|' . s:variable . ')'
      \ . '[^ \t]# end=#\v\ze%([;)]|' . s:tail . ')# contains=@commanderWords'
syntax region commanderAlias contained matchgroup=commanderAliasName start="\h\w*\s*=" end="\ze;" contains=@commanderWords
syntax region commanderCapture matchgroup=commanderDelimiter start="`" end="`" contains=@commanderWords
syntax region commanderSubstitution matchgroup=commanderDelimiter start="\$(" end=")" contains=@commanderWords
syntax match commanderWordEscape contained "\\\%(.\|$\)"
syntax match commanderPipe contained "\v\&\>\>?|[|&]|\s@1<=%(\<\<\<|\d?[<>]\&\d|2?\>\>?|\<|\d%(\>\>?|\<)\S@!)"

syntax keyword commanderTodo contained TODO FIXME
syntax match commanderComment "//.*" contains=commanderTodo,@Spell
syntax region commanderComment start="/\*" end="\*/" contains=commanderTodo,@Spell
syntax match commanderWordComment contained "\S\@1<!//.*"
syntax region commanderWordComment contained start="\S\@1<!/\*" end="\*/"
syntax match commanderShebang "\%^#!.*"

syntax cluster commanderWords contains=commanderString,commanderVariable,commanderValue,commanderSubstitution,commanderWordEscape,commanderPipe,commanderWordComment
syntax cluster commanderValue contains=commanderFormat,commanderConstant,commanderConditional,commanderBoolean,commanderNumber,commanderOperator,commanderFunction,commanderField,commanderString,commanderCapture,commanderSubstitution,commanderBraces

" Strings may run over any number of lines.
syntax sync fromstart

highlight default link commanderConditional Conditional
highlight default link commanderRepeat Repeat
highlight default link commanderStatement Statement
highlight default link commanderDeclaration Keyword
highlight default link commanderException Exception
highlight default link commanderImport Include
highlight default link commanderBoolean Boolean
highlight default link commanderConstant Constant
highlight default link commanderFormat Special
highlight default link commanderNumber Number
highlight default link commanderType Type
highlight default link commanderOperator Operator
highlight default link commanderPipe Operator
highlight default link commanderFunction Function
highlight default link commanderString String
highlight default link commanderEscape SpecialChar
highlight default link commanderQuoteEscape SpecialChar
highlight default link commanderBraceEscape SpecialChar
highlight default link commanderWordEscape SpecialChar
highlight default link commanderVariable Identifier
highlight default link commanderAliasName Identifier
highlight default link commanderDelimiter Special
highlight default link commanderCommand PreProc
highlight default link commanderAlias PreProc
highlight default link commanderCapture PreProc
highlight default link commanderSubstitution PreProc
highlight default link commanderField Identifier
highlight default link commanderComment Comment
highlight default link commanderWordComment Comment
highlight default link commanderShebang Comment
highlight default link commanderTodo Todo

let b:current_syntax = 'commander'
