package promised_test

import (
	"fmt"
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/ldwalk/ldwalk/internal/dev/promised"
)

const module = "github.com/ldwalk/ldwalk/"

func TestTheGoAPIIsKept(t *testing.T) {
	t.Parallel()
	out, err := exec.Command("go", "list", "-export", "-deps", "-f", "{{.Name}}\t{{.ImportPath}}\t{{.Export}}", module+"cmd/ldwalk", module+"source/sourcetest").Output()
	if err != nil {
		t.Fatalf("go list: %v", err)
	}
	var public []string
	exports := map[string]string{}
	for line := range strings.Lines(string(out)) {
		f := strings.Split(strings.TrimSuffix(line, "\n"), "\t")
		exports[f[1]] = f[2]
		if f[0] != "main" && strings.HasPrefix(f[1], module) && !strings.Contains(f[1], "/internal/") {
			public = append(public, f[1])
		}
	}
	compiled := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(exports[path]) })
	for _, path := range public {
		pkg, err := compiled.Import(path)
		if err != nil {
			t.Fatal(err)
		}
		features := featuresOf(pkg)
		for _, line := range features {
			if strings.Contains(line, "/internal/") {
				t.Errorf("%s names an internal type: %s", pkg.Name(), line)
			}
		}
		promised.Keep(t, "testdata/"+pkg.Name()+".txt", features)
	}
	if lists, _ := os.ReadDir("testdata"); len(lists) != len(public) {
		t.Errorf("%d packages have a list, and the public ones are %v", len(lists), public)
	}
}

// featuresOf lists all that a program can rely on. A type that the package exports is
// written by the name that it has there, so that it can move and leave an alias.
func featuresOf(pkg *types.Package) (features []string) {
	scope, own := pkg.Scope(), map[string]string{}
	for _, name := range scope.Names() {
		if alias, ok := scope.Lookup(name).(*types.TypeName); ok && alias.Exported() {
			if named, ok := types.Unalias(alias.Type()).(*types.Named); ok {
				own[named.Obj().Pkg().Path()+"."+named.Obj().Name()] = name
			}
			own[pkg.Path()+"."+name] = name
		}
	}
	qualified := regexp.MustCompile(`[\w./-]+\.\w+`)
	add := func(format string, args ...any) {
		line := qualified.ReplaceAllStringFunc(fmt.Sprintf(format, args...), func(name string) string {
			if short, ok := own[name]; ok {
				return short
			}
			return name
		})
		features = append(features, strings.ReplaceAll(line, module, "./"))
	}
	for _, name := range scope.Names() {
		switch o := scope.Lookup(name); {
		case !o.Exported():
		case is[*types.Const](o):
			add("const %s %s = %s", name, o.Type(), o.(*types.Const).Val().ExactString())
		case is[*types.Var](o):
			add("var %s %s", name, o.Type())
		case is[*types.Func](o):
			add("func %s%s", name, signature(o.Type()))
		default:
			typeFeatures(name, types.Unalias(o.Type()), add)
		}
	}
	return features
}

func is[T any](v any) bool { _, ok := v.(T); return ok }

func typeFeatures(name string, typ types.Type, add func(string, ...any)) {
	if types.Comparable(typ) {
		add("type %s is comparable", name)
	}
	switch under := typ.Underlying().(type) {
	case *types.Struct:
		add("type %s struct", name)
		for i := range under.NumFields() {
			if f := under.Field(i); f.Exported() {
				add("%s", strings.TrimSpace(fmt.Sprintf("field %s %s %s %s", name, f.Name(), plain(f.Type()), under.Tag(i))))
			}
		}
	case *types.Interface: // one line, since a new method breaks those who implement it
		var methods []string
		for m := range under.Methods() {
			methods = append(methods, m.Name()+signature(m.Type()))
		}
		add("type %s interface { %s }", name, strings.Join(methods, "; "))
		return
	default:
		add("type %s %s", name, plain(under))
	}
	for receiver, t := range map[string]types.Type{name: typ, "*" + name: types.NewPointer(typ)} {
		for m := range types.NewMethodSet(t).Methods() {
			if m.Obj().Exported() {
				add("method (%s) %s%s", receiver, m.Obj().Name(), signature(m.Type()))
			}
		}
	}
}

func plain(t types.Type) string {
	if is[*types.Signature](t) {
		return "func" + signature(t)
	}
	return t.String()
}

// signature leaves out the names of parameters, which may change.
func signature(t types.Type) (text string) {
	s := t.(*types.Signature)
	for p := range s.TypeParams().TypeParams() {
		text += fmt.Sprintf("[%s %s]", p, p.Constraint())
	}
	list := func(tuple *types.Tuple) string {
		var all []string
		for v := range tuple.Variables() {
			all = append(all, plain(v.Type()))
		}
		return "(" + strings.Join(all, ", ") + ")"
	}
	if text += list(s.Params()); s.Variadic() {
		text += "..."
	}
	return text + " " + list(s.Results())
}

func TestEachKindOfBreakIsSeen(t *testing.T) {
	t.Parallel()
	features := func(text string) []string {
		files := token.NewFileSet()
		file, err := parser.ParseFile(files, "p.go", "package p\n"+text, 0)
		if err != nil {
			t.Fatal(err)
		}
		pkg, err := new(types.Config).Check("p", files, []*ast.File{file}, nil)
		if err != nil {
			t.Fatal(err)
		}
		return featuresOf(pkg)
	}
	for _, c := range []struct {
		before, after string
		breaks        bool
	}{
		{"func F(a int) {}", "func F(b int) {}; func G() {}", false},
		{"type T struct{ A int }", "type T struct{ A, B int }", false},
		{"type T struct{ A int }; func F(T) {}", "type t struct{ A int }; type T = t; func F(t) {}", false},
		{"func F() {}", "", true},
		{"func F(int) {}", "func F(int, ...int) {}", true},
		{"func F(...int) {}", "func F([]int) {}", true},
		{"const C = 1", "const C = 2", true},
		{"type T struct{ A string }", "type S string; type T struct{ A S }", true},
		{"type T struct{ A int `json:\"a\"` }", "type T struct{ A int `json:\"b\"` }", true},
		{"type T struct{ A int }", "type T struct{ A int; b []int }", true},
		{"type T int; func (T) M() {}", "type T int; func (*T) M() {}", true},
		{"type I interface{ M() }", "type I interface{ M(); N() }", true},
	} {
		if lost, _ := promised.Compare(features(c.before), features(c.after)); len(lost) > 0 != c.breaks {
			t.Errorf("from %q to %q, lost: %v", c.before, c.after, lost)
		}
	}
}
