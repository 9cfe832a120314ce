-- For wrk: each request creates a key that is not there yet, with a value of 64 bytes.
-- Arguments: the style of request, and a prefix of three letters or digits for the keys.

local style, prefix
local made = 0
local value = string.rep("x", 64)

function init(arguments)
  style, prefix = arguments[1], arguments[2]
end

function request()
  made = made + 1
  -- Sixteen letters and digits, which are valid base64 as they stand.
  local key = string.format("k%s%012d", prefix, made)
  if style == "homonym" then
    return wrk.format("PUT", "/v1/decisions/" .. key, nil, value)
  elseif style == "etcd-v2" then
    return wrk.format("PUT", "/v2/keys/" .. key .. "?prevExist=false",
      { ["Content-Type"] = "application/x-www-form-urlencoded" }, "value=" .. value)
  end
  return wrk.format("POST", "/v3/kv/txn", nil, string.format(
    '{"compare":[{"key":"%s","target":"CREATE","createRevision":0}],' ..
    '"success":[{"requestPut":{"key":"%s","value":"%seA=="}}]}', key, key, string.rep("eHh4", 21)))
end

function done(summary, latency)
  print(string.format('{"requests":%d,"refused":%d,"seconds":%f,"median_ms":%f}', summary.requests,
    summary.errors.status, summary.duration / 1e6, latency:percentile(50) / 1000))
end
