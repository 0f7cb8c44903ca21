-- The AESL protocol on BITBUS, link type 268 (SDLC, without the FCS). In a message to or from a
-- station's extension, the destination task is one of nine functions, and the data is 16-bit words,
-- low byte first, and then bytes. With bitbus.lua loaded too, the layers below are shown as well.
local aesl = Proto("aesl", "Aerospace Energy Systems Laboratory")

local FUNCTIONS = {
  { name = "open-loop command", order = { "segment" }, reply = { "status" } },
  { name = "closed-loop command", order = { "segment" }, reply = { "status", "mailbox" } },
  { name = "retrieve reply", order = { "mailbox" }, reply = { "status", "segment", "size" } },
  { name = "check request mailbox", order = {}, reply = { "status", "segment", "size", "mailbox" } },
  { name = "deliver response", order = { "mailbox", "segment" }, reply = { "status" } },
  { name = "create segment", order = { "size" }, reply = { "status", "segment" } },
  { name = "delete segment", order = { "segment" }, reply = { "status" } },
  { name = "upload", order = { "offset", "segment" }, reply = { "status" } },
  { name = "download", order = { "offset", "segment" }, reply = { "status" } },
}
local STATUSES = { [0] = "E_OK", [1] = "E_TIME", [2] = "E_MEM", [4] = "E_LIMIT", [6] = "E_EXIST", [0x8004] = "E_PARAM" }
local WORDS_AT = 7

local fields = {
  kind = ProtoField.string("aesl.kind", "Kind"),
  station = ProtoField.uint8("aesl.station", "Station"),
  number = ProtoField.uint8("aesl.function", "Function", base.DEC, nil, 0x0f),
  reply = ProtoField.bool("aesl.reply", "Reply", 8, nil, 0x80),
  status = ProtoField.uint16("aesl.status", "Status", base.HEX, STATUSES),
  segment = ProtoField.uint16("aesl.segment", "Segment token", base.HEX),
  mailbox = ProtoField.uint16("aesl.mailbox", "Mailbox token", base.HEX),
  size = ProtoField.uint16("aesl.size", "Segment size"),
  offset = ProtoField.uint16("aesl.offset", "Offset"),
  data = ProtoField.bytes("aesl.data", "Data"),
}
aesl.fields = fields

local interface = Field.new("frame.interface_description")
local bitbus

-- Returns the packet's kind, and its function if it has one.
local function classify(buffer)
  if buffer:len() < 2 then return "fragment" end
  if buffer(1, 1):bitfield(7, 1) == 1 then return "link" end
  if buffer:len() < WORDS_AT then return "fragment" end
  if buffer(3, 1):bitfield(2, 1) == 0 then return "controller" end
  local found = FUNCTIONS[buffer(5, 1):bitfield(4, 4)]
  return found and found.name or "unknown", found
end

-- Returns the Info column.
local function add_function(tree, buffer, found)
  local is_reply = buffer(3, 1):bitfield(0, 1) == 1
  local info = string.format("station %d %s%s", buffer(0, 1):uint(), found.name, is_reply and " done" or "")
  tree:add(fields.number, buffer(5, 1))
  tree:add(fields.reply, buffer(3, 1))
  local at = WORDS_AT
  for _, word in ipairs(is_reply and found.reply or found.order) do
    if at + 2 > buffer:len() then return info .. ", cut short" end
    local value = buffer(at, 2):le_uint()
    tree:add_le(fields[word], buffer(at, 2))
    if word == "status" then info = info .. ", " .. (STATUSES[value] or value) end
    if word == "offset" or (word == "size" and value > 0) then info = info .. ", " .. word .. " " .. value end
    at = at + 2
  end
  if at == buffer:len() then return info end
  tree:add(fields.data, buffer(at))
  return string.format("%s, %d bytes", info, buffer:len() - at)
end

function aesl.dissector(buffer, packet, root)
  if bitbus then
    bitbus:call(buffer, packet, root)
    local described = interface()
    if described and described.value:find("^dcm ") then return end
  end
  local tree = root:add(aesl, buffer())
  local kind, found = classify(buffer)
  tree:add(fields.kind, kind):set_generated()
  if buffer:len() > 0 then tree:add(fields.station, buffer(0, 1)) end
  if found or not bitbus then
    packet.cols.protocol = "AESL"
    packet.cols.info = found and add_function(tree, buffer, found) or kind
  end
end

-- Both dissectors claim this link type. Claiming it once all scripts are loaded makes their order not matter.
function aesl.init()
  local loaded, dissector = pcall(Dissector.get, "bitbus")
  bitbus = loaded and dissector or nil
  DissectorTable.get("wtap_encap"):add((wtap_encaps or wtap).SDLC, aesl)
end
