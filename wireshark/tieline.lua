-- The Langley-Wallops tie-line, link type 147 (USER 0):
-- SYN... SOH site station control [data ESC end] ETX parity, seven-bit codes with odd parity.
local tieline = Proto("tieline", "Langley-Wallops tie-line")

local SYN, SOH, ETX = 0x16, 0x01, 0x03
local CONTROLS = {
  [0x05] = "POLL", [0x11] = "WRITE", [0x12] = "CLEAR WRITE", [0x14] = "DIAGNOSTIC WRITE",
  [0x13] = "READ", [0x06] = "ACKNOWLEDGE", [0x18] = "REJECT", [0x15] = "ERROR",
}
local OUTPUT_CHARACTERS = 342

local fields = {
  kind = ProtoField.string("tieline.kind", "Kind"),
  sync = ProtoField.bytes("tieline.sync", "Synchronisation"),
  site = ProtoField.uint8("tieline.site", "Site address", base.OCT, nil, 0x7f),
  station = ProtoField.uint8("tieline.station", "Station address", base.OCT, nil, 0x7f),
  control = ProtoField.uint8("tieline.control", "Control code", base.OCT, CONTROLS, 0x7f),
  data = ProtoField.bytes("tieline.data", "Data"),
  block = ProtoField.uint8("tieline.block", "Output block", base.DEC, nil, 0x38),
  parity = ProtoField.uint8("tieline.parity", "Message parity", base.OCT, nil, 0x7f),
  good = ProtoField.bool("tieline.parity_good", "Message parity is right"),
}
tieline.fields = fields

-- Arithmetic, since Wireshark's versions of Lua differ in their bit operations.
local function columns_are_odd(codes, first)
  for bit = 0, 6 do
    local ones = 0
    for index = first, #codes do
      if codes[index] ~= SYN or index == #codes then ones = ones + math.floor(codes[index] / 2 ^ bit) % 2 end
    end
    if ones % 2 == 0 then return false end
  end
  return true
end

function tieline.dissector(buffer, packet, root)
  local tree = root:add(tieline, buffer())
  local codes, first = {}, 1
  for index = 1, buffer:len() do codes[index] = buffer(index - 1, 1):uint() % 128 end
  while codes[first] == SYN do first = first + 1 end
  local whole = codes[first] == SOH and #codes >= first + 5 and codes[#codes - 1] == ETX
  local kind = whole and (CONTROLS[codes[first + 3]] or "unknown") or "fragment"
  tree:add(fields.kind, kind):set_generated()
  packet.cols.protocol = "Tie-line"
  packet.cols.info = kind
  if not whole then return end

  if first > 1 then tree:add(fields.sync, buffer(0, first - 1)) end
  tree:add(fields.site, buffer(first, 1))
  tree:add(fields.station, buffer(first + 1, 1))
  tree:add(fields.control, buffer(first + 2, 1))
  packet.cols.info:append(string.format(" %o", codes[first + 2]))
  local length = #codes - first - 7
  if length > 0 then
    local data = tree:add(fields.data, buffer(first + 3, length))
    if length == OUTPUT_CHARACTERS then data:add(fields.block, buffer(first + 3, 1)) end
    packet.cols.info:append(string.format(", %d characters", length))
  end
  tree:add(fields.parity, buffer(#codes - 1, 1))
  tree:add(fields.good, columns_are_odd(codes, first)):set_generated()
end

DissectorTable.get("wtap_encap"):add((wtap_encaps or wtap).USER0, tieline)
