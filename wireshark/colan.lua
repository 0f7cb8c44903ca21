-- COLAN IV. Link type 148 (USER 1) is the bus, in either variant:
--   dest dest [ S S {task} data 1A checksum ]   or a lone 06
--   dest dest kind source message(4) index length payload crc(4)
-- Link type 153 (USER 6) is the line between a PC and its NIU:
--   [ D D S S {task} data 1A ]   {00 task}   *KIND XX text 1A CR LF
local colan = Proto("colan", "COLAN IV")
local pc_line = Proto("colan_pc", "COLAN IV, between a PC and its NIU")

local TASKS = {
  [0x00] = "reset", [0x01] = "nothing", [0x02] = "synchronise", [0x03] = "abort", [0x04] = "clear-queue",
  [0x05] = "queue-status", [0x06] = "time-limit", [0x0a] = "read-port", [0x0b] = "write-port",
  [0x0c] = "invert-port", [0x0d] = "await-port", [0x10] = "wait", [0x11] = "read-clock", [0x12] = "set-clock",
  [0x26] = "to-pc", [0x27] = "to-printer", [0x28] = "to-serial", [0x29] = "monitor", [0x2a] = "directory",
  [0x2b] = "discard", [0x2c] = "purge", [0x31] = "status",
}
local STARTS = { ["!"] = "immediate", [":"] = "queued", ["?"] = "synchronised" }

local fields = {
  kind = ProtoField.string("colan.kind", "Kind"),
  destination = ProtoField.uint8("colan.dst", "Destination"),
  source = ProtoField.uint8("colan.src", "Source"),
  task = ProtoField.uint8("colan.task", "Task", base.HEX, TASKS),
  start = ProtoField.string("colan.task.start", "Start"),
  requeue = ProtoField.bool("colan.task.requeue", "Requeued"),
  parameters = ProtoField.string("colan.task.parameters", "Parameters"),
  data = ProtoField.string("colan.data", "Data"),
  message = ProtoField.uint32("colan.message", "Message", base.HEX),
  index = ProtoField.uint8("colan.index", "Packet", base.DEC, nil, 0x7f),
  last = ProtoField.bool("colan.last", "Last packet", 8, nil, 0x80),
  check = ProtoField.bytes("colan.check", "Checksum or CRC"),
  good = ProtoField.bool("colan.check_good", "Checksum or CRC is right"),
  report = ProtoField.string("colan.report", "Report"),
}
colan.fields = fields

-- Arithmetic, since Wireshark's versions of Lua differ in their bit operations.
local function xor(a, b)
  local result, weight = 0, 1
  while a > 0 or b > 0 do
    if a % 2 ~= b % 2 then result = result + weight end
    a, b, weight = math.floor(a / 2), math.floor(b / 2), weight * 2
  end
  return result
end

local CRC_OF_BYTE = {}
for byte = 0, 255 do
  local crc = byte
  for _ = 1, 8 do crc = xor(math.floor(crc / 2), crc % 2 * 0xedb88320) end
  CRC_OF_BYTE[byte] = crc
end

local function crc32(text)
  local crc = 0xffffffff
  for index = 1, #text do crc = xor(math.floor(crc / 256), CRC_OF_BYTE[xor(crc % 256, text:byte(index))]) end
  return 0xffffffff - crc
end

local function checksum(text)
  local sum = 0x80
  for index = 1, #text do sum = xor(sum, text:byte(index)) end
  return sum
end

-- Each function below fills the tree and gives the packet's kind and summary, or nothing if it does not fit.

local function add_task(tree, range, text)
  local prefix, digits, postfix, parameters = text:match("^([!:?])(%x%x)([.+])(%x*)$")
  if not prefix then return "" end
  local number = tonumber(digits, 16)
  local task = tree:add(fields.task, range, number)
  task:add(fields.start, range, STARTS[prefix])
  task:add(fields.requeue, range, postfix == "+")
  if parameters ~= "" then task:add(fields.parameters, range, parameters) end
  return string.format("%s task %s (%s)", STARTS[prefix], digits, TASKS[number] or "unknown")
end

local function add_body(tree, range)
  local task, data = range:raw():match("^{([^}]*)}(.*)$")
  if not task then
    tree:add(fields.data, range)
    return "data", string.format("%d bytes", range:len())
  end
  local summary = add_task(tree, range:range(0, #task + 2), task)
  if data ~= "" then tree:add(fields.data, range:range(#task + 2)) end
  if task ~= "" and data == "" then return "task", summary end
  return "mail", string.format("mail, %d bytes%s%s", #data, summary ~= "" and ", " or "", summary)
end

local function route(packet, source, destination)
  local to = destination == 0 and "all" or tostring(destination)
  packet.cols.src, packet.cols.dst = tostring(source), to
  return string.format("%d to %s: ", source, to)
end

local function add_check(tree, range, good)
  tree:add(fields.check, range)
  tree:add(fields.good, good):set_generated()
  return good and "" or " [bad check]"
end

local function packet_of_1988(buffer, packet, tree, text)
  local digits = text:match("^..%[(%x%x){[^\26]*\26.%]$")
  if not digits or text:byte(1) ~= text:byte(2) then return end
  local source = tonumber(digits, 16)
  tree:add(fields.destination, buffer(0, 2), text:byte(1))
  tree:add(fields.source, buffer(3, 2), source)
  local kind, summary = add_body(tree, buffer(5, #text - 8))
  local verdict = add_check(tree, buffer(#text - 2, 1), checksum(text:sub(3, -3)) == text:byte(-2))
  return kind, route(packet, source, text:byte(1)) .. summary .. verdict
end

local function improved_packet(buffer, packet, tree, text)
  local destination, again, sort, source = text:byte(1, 4)
  if #text < 14 or #text ~= 14 + text:byte(10) or destination ~= again or (sort ~= 2 and sort ~= 6) then return end
  local index, length = text:byte(9) % 128, text:byte(10)
  tree:add(fields.destination, buffer(0, 2), destination)
  tree:add(fields.source, buffer(3, 1))
  tree:add_le(fields.message, buffer(4, 4))
  tree:add(fields.index, buffer(8, 1))
  tree:add(fields.last, buffer(8, 1))
  local kind, summary = "data", string.format("%d bytes", length)
  if sort == 6 then
    kind, summary = "ack", "ACK"
  elseif length > 0 and index == 0 then
    kind, summary = add_body(tree, buffer(10, length))
  elseif length > 0 then
    tree:add(fields.data, buffer(10, length))
  end
  local crc = buffer(#text - 4, 4)
  local verdict = add_check(tree, crc, crc32(text:sub(1, -5)) == crc:le_uint())
  return kind, string.format("%s%s (packet %d)%s", route(packet, source, destination), summary, index, verdict)
end

local function bare_ack(_, _, _, text)
  if text == "\6" then return "ack", "ACK" end
end

local function transport_packet(buffer, packet, tree, text)
  local to, from = text:match("^%[(%x%x)(%x%x){[^\26]*\26%]$")
  if not to then return end
  local destination, source = tonumber(to, 16), tonumber(from, 16)
  tree:add(fields.destination, buffer(1, 2), destination)
  tree:add(fields.source, buffer(3, 2), source)
  local _, summary = add_body(tree, buffer(5, #text - 7))
  return "transport", "TP " .. route(packet, source, destination) .. summary
end

local function local_task(buffer, _, tree, text)
  local task = text:match("^{%x%x([!:?]%x%x[.+]%x*)}$")
  if task then return "local task", "LTCP: " .. add_task(tree, buffer(3, #task), task) end
end

local function report(buffer, _, tree, text)
  local heading, rest = text:match("^%*(%u+ %x%x)([^\26]*)\26")
  if not heading then return end
  tree:add(fields.report, buffer(1, #heading))
  if #rest > 1 then tree:add(fields.data, buffer(#heading + 2, #rest - 1)) end
  return "report", heading
end

local function dissector_of(forms)
  return function(buffer, packet, root)
    local tree = root:add(colan, buffer())
    local text = buffer:len() > 0 and buffer():raw() or ""
    local kind, summary
    for _, form in ipairs(forms) do
      if not kind then kind, summary = form(buffer, packet, tree, text) end
    end
    tree:add(fields.kind, kind or "fragment"):set_generated()
    packet.cols.protocol = "COLAN"
    packet.cols.info = summary or string.format("fragment, %d bytes", #text)
  end
end

colan.dissector = dissector_of({ bare_ack, packet_of_1988, improved_packet })
pc_line.dissector = dissector_of({ transport_packet, local_task, report })

local encapsulations = wtap_encaps or wtap
DissectorTable.get("wtap_encap"):add(encapsulations.USER1, colan)
DissectorTable.get("wtap_encap"):add(encapsulations.USER6, pc_line)
