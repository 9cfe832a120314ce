-- For wrk: each request creates a random key.
-- Arguments: the style of request, a seed for the keys, and the bytes of a value.

local style, value

function init(arguments)
  style = arguments[1]
  math.randomseed(tonumber(arguments[2]))
  value = string.rep("x", tonumber(arguments[3]))
end

function request()
  -- Sixteen letters and digits, which are valid base64 as they stand.
  local key = string.format("%08x%08x", math.random(0, 2 ^ 31 - 1), math.random(0, 2 ^ 31 - 1))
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
