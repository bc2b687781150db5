local poll = require("posix.poll")
local rig = require("tests.line.rig")
local runs = require("tests.core.runs")
local signal = require("posix.signal")
local socket = require("socket")
local support = require("tests.support")

after_each(rig.stop_all)

describe("a verdict that was shown", function()
  it("is stored once, through 200 kills at random moments", function()
    math.randomseed(8)
    local db, shown, fed, kills = support.folder() .. "/results.db", "", 0, 0
    while kills < 200 do
      local line = rig.spawn { support.program, "station", "--sim", "tvp7002", "--terminal", "--db", db, rig.QUICK }
      local function next_pass()
        local from = #line.out + 1
        for _ = 1, 2 do
          fed = fed + 1
          line:send(("S%d\n"):format(fed))
        end
        local function said(word)
          return line.out:find(word, from, true)
        end
        line:wait(90, function()
          return said("PASS") or said("READY")
        end)
        assert(said("PASS") or said("READY"), line.out .. line.err)
        -- A kill of the process that looks for the cable takes the fixture offline, and it refuses scans until READY.
        return said("PASS") and socket.gettime() or next_pass()
      end
      next_pass()
      local board_time, station = -next_pass() + next_pass(), rig.children(line.pid)[1]
      -- Nineteen kills of the process that is writing, then one of everything.
      for kill = 1, 20 do
        local victim
        repeat
          next_pass()
          poll.poll({}, math.floor(math.random() * math.min(board_time, 0.2) * 1000))
          victim = kill == 20 and station or rig.children(station)[1]
        until victim
        if kill == 20 then
          rig.kill_tree(victim)
        else
          signal.kill(victim, signal.SIGKILL)
        end
        kills = kills + 1
      end
      line:wait(90)
      shown = shown .. line.out
    end
    local stored, aborted, passes = {}, 0, 0
    local sql = "SELECT serial, verdict, (SELECT count(*) FROM measurements WHERE run = runs.number) AS taken,"
      .. " json_extract(body, '$.verdict') AS recorded FROM runs LEFT JOIN records USING (number)"
    for _, run in ipairs(rig.sql(db, sql)) do
      assert.is_nil(stored[run.serial])
      assert.same({ run.verdict, run.verdict == "pass" and 1 or 0 }, { run.recorded, run.taken })
      stored[run.serial], aborted = run.verdict, aborted + (run.verdict == "aborted" and 1 or 0)
    end
    for serial in shown:gmatch("PASS (S%d+)\n") do
      assert.equal("pass", stored[serial], serial)
      passes = passes + 1
    end
    assert.is_true(passes >= 200 and aborted > 0, passes .. " passes, " .. aborted .. " aborted")
    assert.is_nil(shown:find("FAIL"))
    assert.equal("ok", rig.sql(db, "PRAGMA integrity_check")[1].integrity_check)
    assert.equal(aborted, rig.results(db, "yield", "--simulated")[1].not_judged)
  end)

  it("is never PASS when the disk fills during the run, and testing goes on once there is room", function()
    local station = rig.station(runs.suite('t:check("fine", bench:prompt("Go on?") == "")'))
    local function finish()
      station:scan("@OK")
      return station:await(1, function(view)
        return view.result
      end)
    end
    local function limit(pid, size)
      support.assert_status(0, support.run { "prlimit", "--pid", pid, "--fsize=" .. size .. ":" })
    end
    station:test("A1")
    assert.equal("pass", finish().state)
    station:test("A2")
    limit(rig.children(station.pid)[1], 0)
    local view = finish()
    assert.equal("technician", view.state)
    support.assert_has(view.result.details[1], "the record could not be saved")
    limit(station.pid, 0)
    assert.equal("technician", station:test("A3").state)
    limit(station.pid, "unlimited")
    station:test("A4")
    assert.equal("pass", finish().state)
    local rows = rig.sql(station.db, "SELECT serial || verdict AS run FROM runs")
    assert.same({ "A1pass", "A2aborted", "A4pass" }, rig.column(rows, "run"))
  end)

  it("is stored, up to the last that a full file system had room for", function()
    local folder, copy = support.folder(), support.folder()
    local mount = ("mount -t tmpfs -o size=240k tmpfs %s"):format(folder)
    if support.run({ "unshare", "-rm", "sh", "-c", mount }).status ~= 0 then
      return pending("no small file system can be mounted here")
    end
    local suite = runs.suite('t:note(("x"):rep(20000)) t:check("fine", true)')
    local script = "%s; seq 12 | %s station --sim tvp7002 --terminal --db %s/r.db %s; cp %s/* %s"
    local out = support.run({
      "unshare",
      "-rm",
      "sh",
      "-c",
      script:format(mount, support.program, folder, suite, folder, copy),
    }).out
    support.assert_has(out, "PASS 1\n")
    support.assert_has(out, "CALL A TECHNICIAN 12\n")
    support.assert_has(out, "disk is full")
    local shown = {}
    for serial in out:gmatch("PASS (%d+)") do
      shown[#shown + 1] = serial
    end
    assert.same(shown, rig.column(rig.sql(copy .. "/r.db", "SELECT serial FROM runs WHERE verdict = 'pass'"), "serial"))
  end)
end)

describe("run --db", function()
  it("stores the run, and does not pass when it cannot", function()
    local db = support.folder() .. "/results.db"
    local good = support.recorded("run", "--sim", "tvp7002", rig.QUICK, "--db", db, "--serial", rig.HOSTILE)
    support.assert_status(0, good)
    assert.same({ good.record }, rig.results(db, "export", "--simulated"))
    rig.sql(db, "CREATE TRIGGER jam BEFORE INSERT ON measurements BEGIN SELECT raise(ABORT, 'jammed'); END")
    local bad = support.recorded("run", "--sim", "tvp7002", rig.QUICK, "--db", db)
    support.assert_status(3, bad)
    support.assert_has(bad.out, "Bail out!")
    assert.equal("error", bad.record.verdict)
    assert.same({ "pass", "aborted" }, rig.column(rig.sql(db, "SELECT verdict FROM runs"), "verdict"))
  end)
end)
