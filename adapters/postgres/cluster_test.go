//go:build unix

package postgres_test

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"slices"
	"strconv"
	"syscall"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/couponry/couponry/adapters/testkit"
)

// A node is a PostgreSQL server of one test's own, on loopback.
type node struct {
	t                *testing.T
	programs, folder string
	account          *syscall.Credential
	port             int
	url              string
}

// serverPrograms finds the folder of PostgreSQL's server programs, which Debian keeps off the PATH.
func serverPrograms(t *testing.T) string {
	t.Helper()
	found, _ := filepath.Glob("/usr/lib/postgresql/*/bin/initdb")
	if onPath, err := exec.LookPath("initdb"); err == nil {
		found = append(found, onPath)
	}
	for _, initdb := range slices.Backward(found) {
		initdb, _ = filepath.EvalSymlinks(initdb)
		if _, err := exec.LookPath(filepath.Join(filepath.Dir(initdb), "pg_basebackup")); err == nil {
			return filepath.Dir(initdb)
		}
	}
	testkit.Absent(t, "PostgreSQL's initdb, pg_ctl and pg_basebackup are neither on the PATH nor under /usr/lib/postgresql")
	return ""
}

// serverAccount is whom to run PostgreSQL as, since it refuses root. It is nil for any other user.
func serverAccount(t *testing.T) *syscall.Credential {
	t.Helper()
	if os.Geteuid() != 0 {
		return nil
	}
	nobody, err := user.Lookup("nobody")
	if err != nil {
		testkit.Absent(t, "PostgreSQL does not run as root, and there is no other user to run it as: %v", err)
	}
	uid, err := strconv.Atoi(nobody.Uid)
	must(t, err)
	gid, err := strconv.Atoi(nobody.Gid)
	must(t, err)
	return &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}
}

func newNode(t *testing.T) *node {
	t.Helper()
	n := &node{t: t, programs: serverPrograms(t), account: serverAccount(t)}
	var err error
	n.folder, err = os.MkdirTemp("", "couponry-postgres") //nolint:usetesting // another user cannot enter the parent of t.TempDir
	must(t, err)
	t.Cleanup(func() {
		if _, err := os.Stat(filepath.Join(n.folder, "data", "postmaster.pid")); err == nil {
			n.crash()
		}
		must(t, os.RemoveAll(n.folder))
	})
	if n.account != nil {
		must(t, os.Chown(n.folder, int(n.account.Uid), int(n.account.Gid)))
	}
	free, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	n.port = free.Addr().(*net.TCPAddr).Port
	must(t, free.Close())
	n.url = fmt.Sprintf("postgres://couponry@127.0.0.1:%d/postgres?sslmode=disable", n.port)
	return n
}

func (n *node) run(program string, args ...string) {
	n.t.Helper()
	command := exec.Command(filepath.Join(n.programs, program), append(args, "--pgdata=data")...)
	command.Dir, command.Env = n.folder, []string{"LC_ALL=C", "PATH=/usr/bin:/bin"}
	command.SysProcAttr = &syscall.SysProcAttr{Credential: n.account}
	if output, err := command.CombinedOutput(); err != nil {
		log, _ := os.ReadFile(filepath.Join(n.folder, "log"))
		n.t.Fatalf("%s: %v\n%s%s", program, err, output, log)
	}
}

func (n *node) start(standbys string) {
	n.t.Helper()
	n.run("pg_ctl", "start", "--log=log", fmt.Sprintf("--options=-c port=%d -c listen_addresses=127.0.0.1 -c unix_socket_directories= "+
		"-c shared_buffers=16MB -c fsync=off -c autovacuum=off -c synchronous_standby_names=%s", n.port, standbys))
}

func (n *node) crash() {
	n.t.Helper()
	n.run("pg_ctl", "stop", "--mode=immediate")
}

// number runs a query that yields one.
func (n *node) number(sql string) (number int64) {
	n.t.Helper()
	conn, err := pgx.Connect(n.t.Context(), n.url)
	must(n.t, err)
	defer conn.Close(n.t.Context())
	must(n.t, conn.QueryRow(n.t.Context(), sql).Scan(&number))
	return number
}

// A cluster is a primary and its synchronous standby. A test stalls the replication with the proxy between them.
type cluster struct {
	primary, standby *node
	replication      *testkit.Proxy
}

func startCluster(t *testing.T) cluster {
	t.Helper()
	if testing.Short() {
		t.Skip("starting a primary and a standby takes long; make test-long runs this")
	}
	c := cluster{primary: newNode(t), standby: newNode(t)}
	c.primary.run("initdb", "--username=couponry", "--auth=trust", "--encoding=UTF8", "--no-sync")
	c.primary.start("standby")
	c.replication = testkit.NewProxy(t, c.primary.url+"&application_name=standby")
	c.standby.run("pg_basebackup", "--dbname="+c.replication.URL, "--write-recovery-conf", "--checkpoint=fast", "--no-sync")
	c.standby.start("")
	testkit.Eventually(t, "the standby to be synchronous", func() bool {
		return c.primary.number(`SELECT count(*) FROM pg_stat_replication WHERE sync_state = 'sync'`) == 1
	})
	return c
}

// cancelWaits cancels each wait for the standby, as an operator might, until a call has returned.
func (c cluster) cancelWaits(call func() error) error {
	c.primary.t.Helper()
	outcome := make(chan error, 1)
	go func() { outcome <- call() }()
	testkit.Eventually(c.primary.t, "the call to return", func() bool {
		c.primary.number(`SELECT count(pg_cancel_backend(pid)) FROM pg_stat_activity WHERE wait_event = 'SyncRep'`)
		return len(outcome) > 0
	})
	return <-outcome
}

// failOver loses the primary, and all that it had not got through to the standby.
func (c cluster) failOver() {
	c.primary.t.Helper()
	c.primary.crash()
	c.replication.Down()
	c.standby.run("pg_ctl", "promote")
}
