-- Arguments: path, expected status, text that a correct reply holds, number of serials, API key.
-- In the path, SERIAL becomes a random serial. Each call comes from a random address.
local threads = {}

function setup(thread)
  table.insert(threads, thread)
end

function init(args)
  status_wanted, text_wanted, serials = tonumber(args[2]), args[3], tonumber(args[4])
  before, after = args[1]:match("^(.*)SERIAL(.*)$")
  before = "GET " .. (before or args[1])
  rest = " HTTP/1.1\r\nHost: 127.0.0.1\r\nUser-Agent: Mozilla/5.0\r\n"
    .. (args[5] and "X-API-Key: " .. args[5] .. "\r\n" or "") .. "X-Forwarded-For: 10."
  correct, wrong = 0, 0
  math.randomseed(os.time() + os.clock() * 1e6)
end

function request()
  local random = math.random
  local serial = after and random(serials) .. after or ""
  return before .. serial .. rest .. random(0, 255) .. "." .. random(0, 255) .. "." .. random(1, 254) .. "\r\n\r\n"
end

function response(status, headers, body)
  if status == status_wanted and (headers["location"] or body):find(text_wanted, 1, true) then
    correct = correct + 1
  else
    wrong = wrong + 1
  end
end

function done(summary, latency)
  local failed = summary.errors.connect + summary.errors.read + summary.errors.write + summary.errors.timeout
  io.write(string.format('\n{"correct": %d, "wrong": %d, "seconds": %f, "median_ms": %f, "p99_ms": %f}\n',
    threads[1]:get("correct"), threads[1]:get("wrong") + failed, summary.duration / 1e6,
    latency:percentile(50) / 1e3, latency:percentile(99) / 1e3))
end
