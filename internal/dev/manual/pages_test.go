package manual_test

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	_ "github.com/ldwalk/ldwalk/internal/dev/testweb" // keeps every client on loopback

	"github.com/ldwalk/ldwalk/internal/app/cli"
	"github.com/ldwalk/ldwalk/internal/dev/sharedtest"
)

const root = "../../.."

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"ldwalk": func() { os.Exit(cli.Main()) }})
}

func read(t *testing.T, page string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(root, page))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func pages(t *testing.T) []string {
	t.Helper()
	all := []string{"README.md"}
	files, _ := filepath.Glob(root + "/docs/*.md") // the pattern is well formed
	for _, file := range files {
		all = append(all, "docs/"+filepath.Base(file))
	}
	return all
}

var (
	// A console block has commands after "$ ", each with its output. The README's first command has its own form.
	consoleBlock = regexp.MustCompile("(?s)```console\n(.*?)```")
	firstCommand = regexp.MustCompile("(?s)```sh\ngo run ./cmd/(ldwalk [^\n]*)\n```\n\n```text\n(.*?)```")
	// Times differ from run to run, and so does all that follows from them.
	timing = regexp.MustCompile(` *\b\d+(\.\d)? m?s\b *|requests, [^,]* by time|"elapsed_ms":\d+`)
)

// shell returns what a command prints on both streams, as a terminal would show it.
func shell(t *testing.T, dir, command string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), sharedtest.Program(t, "sh"), "-c", command)
	cmd.Dir, cmd.Env = dir, append(os.Environ(), "HOME="+dir, "XDG_CACHE_HOME=", "GORACE=atexit_sleep_ms=0")
	out, _ := cmd.CombinedOutput() // a failure shows in what it prints
	return strings.ReplaceAll(strings.ReplaceAll(string(out), dir, "~"), "\r\n", "\n")
}

func TestEveryOfflineCommandPrintsWhatIsShown(t *testing.T) {
	for _, page := range pages(t) {
		t.Run(page, func(t *testing.T) {
			t.Parallel()
			text, dir := read(t, page), t.TempDir()
			check := func(command, shown string) string {
				got := shell(t, dir, command)
				if timing.ReplaceAllString(got, " ") == timing.ReplaceAllString(shown, " ") {
					return shown
				}
				t.Errorf("$ %s\nprints:\n%s\nbut the page shows:\n%s", command, got, shown)
				return got
			}
			updated := consoleBlock.ReplaceAllStringFunc(text, func(block string) string {
				session := ""
				for _, exchange := range regexp.MustCompile(`(?m)^\$ `).Split(consoleBlock.FindStringSubmatch(block)[1], -1)[1:] {
					command, shown, _ := strings.Cut(exchange, "\n")
					session += "$ " + command + "\n" + check(command, shown)
				}
				return "```console\n" + session + "```"
			})
			if m := firstCommand.FindStringSubmatchIndex(updated); m != nil {
				updated = updated[:m[4]] + check(updated[m[2]:m[3]], updated[m[4]:m[5]]) + updated[m[5]:]
			} else if page == "README.md" {
				t.Error("the README does not open with a question and its output")
			}
			if os.Getenv("UPDATE_SCRIPTS") == "1" && updated != text {
				if err := os.WriteFile(filepath.Join(root, page), []byte(updated), 0o644); err != nil {
					t.Fatal(err)
				}
			}

			unchecked := regexp.MustCompile(`(?m)^[ $]*ldwalk (explain|queries|(query|paths|connect|compare) .*--demo).*`)
			if command := unchecked.FindString(consoleBlock.ReplaceAllString(text, "")); command != "" {
				t.Errorf("this runs offline, so it belongs in a console block: %s", command)
			}
		})
	}
}

func help(args ...string) string {
	var out strings.Builder
	cli.Run(context.Background(), append(args, "--help"), nil, &out, &out)
	return out.String()
}

func TestEveryCommandAndFlagIsInTheReference(t *testing.T) {
	t.Parallel()
	reference, commandLine := read(t, "docs/commands.md"), regexp.MustCompile(`(?m)^  ([a-z]+)  +[A-Z]`)
	commands := commandLine.FindAllStringSubmatch(help(), -1)
	if len(commands) < 10 {
		t.Fatalf("--help lists only %v", commands)
	}
	dir := t.TempDir()
	for _, command := range commands {
		name, text := command[1], help(command[1])
		if !strings.Contains(reference, "ldwalk "+name) || name != "completion" && !strings.Contains(text, "Examples:") {
			t.Errorf("%s is not in the reference, or its --help has no example", name)
		}
		for _, flag := range regexp.MustCompile(`(?m)^ +(?:-\w, )?(--[a-z-]+)`).FindAllStringSubmatch(text, -1) {
			if !regexp.MustCompile("[` ]" + flag[1] + "[` ]").MatchString(reference) {
				t.Errorf("the reference lacks %s %s", name, flag[1])
			}
		}
		for _, example := range regexp.MustCompile(`(?m)^  (.*--demo.*)$`).FindAllStringSubmatch(text, -1) {
			if line := example[1]; name != "serve" && strings.Contains(line, "ldwalk "+name) {
				if out := shell(t, dir, line+" || echo FAILED"); strings.Contains(out, "FAILED") || strings.Contains(out, "gap:") {
					t.Errorf("the example %s gives:\n%s", line, out)
				}
			}
		}
	}
}

func TestEveryWordOfTheReportIsExplained(t *testing.T) {
	t.Parallel()
	words := regexp.MustCompile(`(?:Reason|NoteKind|Stop) += "([a-z-]+)"`).FindAllStringSubmatch(
		read(t, "source/words.go"), -1)
	if len(words) < 30 {
		t.Fatalf("found only %d words", len(words))
	}
	for _, word := range words {
		if !strings.Contains(read(t, "docs/guarantees.md"), "`"+word[1]+"`") {
			t.Errorf("docs/guarantees.md lacks %s", word[1])
		}
	}
}

func TestLinksLeadSomewhere(t *testing.T) {
	t.Parallel()
	for _, page := range pages(t) {
		for _, link := range regexp.MustCompile(`\]\(([\w./-]*)(?:#([\w-]+))?\)`).FindAllStringSubmatch(read(t, page), -1) {
			target := page
			if link[1] != "" {
				target = filepath.Join(filepath.Dir(page), link[1])
			}
			heading := regexp.MustCompile("(?mi)^#+ `*" + strings.ReplaceAll(link[2], "-", "[ `,-]+"))
			if text := read(t, target); link[2] != "" && !heading.MatchString(text) {
				t.Errorf("%s links to %s#%s, which has no such heading", page, target, link[2])
			}
		}
	}
}
