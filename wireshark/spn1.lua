-- The SPN-1 spectrometer. Link type 150 (USER 3) is the SM-1300's line, 151 the line between the crates
-- and 152 the K-1520's link. A serial frame is SOM CMD L(2) DATA CRC(2), low bytes first; the SM-1300's
-- line also carries CTRL/T, terminal text and paper tape. A K-1520 packet is the nibbles 8 n f c x x x x.
local spn1 = Proto("spn1", "SPN-1 neutron spectrometer")

local SOM, CTRL_T, TAPE_MARK, BLOCK_BYTES = 0x01, 0x14, 0xff, 256
local TYPES = { "REQ", "REJ", "ACK", "NAK" }
local FUNCTIONS = { [0] = "none", "INI", "REM", "RDF", "WRF", "WRA", "WRS", "DATA", "MSG", "LOAD", "ACCEPT", "CLR" }
local CARRIES_TEXT = { RDF = true, WRF = true, WRS = true, LOAD = true, MSG = true }
local PACKET_CODES = {
  "INIT", "MOVE", "STOP", "STOP ALL", "POSITION", "MOVING", "ARRIVED",
  [0xe1] = "NO SUCH AXIS", [0xe2] = "BEYOND LIMIT", [0xe3] = "BUSY", [0xe4] = "STOPPED", [0xe5] = "BAD FUNCTION",
}

local fields = {
  kind = ProtoField.string("spn1.kind", "Kind"),
  type = ProtoField.uint8("spn1.type", "Type", base.DEC, TYPES, 0xe0),
  sequence = ProtoField.uint8("spn1.sequence", "Alternating bit", base.DEC, nil, 0x10),
  code = ProtoField.uint8("spn1.function", "Function", base.DEC, FUNCTIONS, 0x0f),
  length = ProtoField.uint16("spn1.length", "Length"),
  data = ProtoField.bytes("spn1.data", "Data"),
  text = ProtoField.string("spn1.text", "Text"),
  cell = ProtoField.float("spn1.cell", "Cell"),
  buffer = ProtoField.uint8("spn1.buffer", "Buffer"),
  spectrum_type = ProtoField.uint8("spn1.spectrum_type", "Spectrum type"),
  measurement = ProtoField.uint16("spn1.measurement", "Measurement"),
  crc = ProtoField.uint16("spn1.crc", "CRC", base.HEX),
  crc_good = ProtoField.bool("spn1.crc_good", "CRC is right"),
  address = ProtoField.uint16("spn1.address", "Tape address"),
  sum_good = ProtoField.bool("spn1.checksum_good", "Tape checksum is right"),
  axis = ProtoField.uint8("spn1.axis", "Axis", base.DEC, nil, 0x0f),
  packet_code = ProtoField.uint8("spn1.packet_function", "Function", base.HEX, PACKET_CODES),
  position = ProtoField.uint16("spn1.position", "Position"),
}
spn1.fields = fields

-- Wireshark provides `bit` with every version of Lua.
local function crc16(range)
  local crc = 0
  for index = 0, range:len() - 1 do
    crc = bit.bxor(crc, range(index, 1):uint())
    for _ = 1, 8 do crc = bit.bxor(bit.rshift(crc, 1), crc % 2 == 1 and 0xa001 or 0) end
  end
  return crc
end

local function add_text(range, tree)
  local text = range:raw():gsub("[^ -~]", ".")
  tree:add(fields.text, range, text)
  return ' "' .. text .. '"'
end

local function add_data(data, type, name, between_crates, tree)
  local branch = tree:add(fields.data, data)
  if CARRIES_TEXT[name] and type ~= "ACK" then return add_text(data, branch) end
  if name == "WRA" and data:len() == 4 then
    branch:add(fields.buffer, data(0, 1))
    branch:add(fields.spectrum_type, data(1, 1))
    branch:add_le(fields.measurement, data(2, 2))
  elseif between_crates and data:len() == BLOCK_BYTES then
    for at = 0, BLOCK_BYTES - 4, 4 do branch:add_le(fields.cell, data(at, 4)) end
  end
  return string.format(", %d bytes", data:len())
end

-- Each of these gives the packet's kind, and what else the Info column should say.
local function frame(buffer, tree, between_crates)
  if buffer:len() < 6 or buffer(0, 1):uint() ~= SOM then return "fragment" end
  local command, length = buffer(1, 1):uint(), buffer(2, 2):le_uint()
  if buffer:len() < length + 6 then return "fragment" end
  local type, name = TYPES[bit.rshift(command, 5)], FUNCTIONS[command % 16]
  for _, field in ipairs({ fields.type, fields.sequence, fields.code }) do tree:add(field, buffer(1, 1)) end
  tree:add_le(fields.length, buffer(2, 2))
  local info = " #" .. bit.rshift(command, 4) % 2
  if length > 0 then info = info .. add_data(buffer(4, length), type, name, between_crates, tree) end
  local good = crc16(buffer(1, length + 3)) == buffer(length + 4, 2):le_uint()
  tree:add_le(fields.crc, buffer(length + 4, 2))
  tree:add(fields.crc_good, good):set_generated()
  if not good then info = info .. " [bad CRC]" end
  if not (type and name) then return "unknown", info end
  return name == "none" and type or type .. "+" .. name, info
end

local function tape_block(buffer, tree)
  if buffer:len() < 6 or buffer:len() ~= buffer(1, 1):uint() + 5 then return "fragment" end
  local sum = 0
  for index = 0, buffer:len() - 1 do sum = sum + buffer(index, 1):uint() end
  tree:add(fields.length, buffer(1, 1))
  tree:add_le(fields.address, buffer(2, 2))
  tree:add(fields.data, buffer(4, buffer:len() - 5))
  tree:add(fields.sum_good, sum % 256 == 0):set_generated()
  return "tape block", string.format(", %d bytes at %d", buffer:len() - 5, buffer(2, 2):le_uint())
end

local function sm1300_line(buffer, tree)
  local raw = buffer:raw()
  if raw:byte() == SOM then return frame(buffer, tree, false) end
  if raw:byte() == TAPE_MARK then return tape_block(buffer, tree) end
  if raw == string.char(CTRL_T) then return "CTRL/T" end
  if raw == string.rep("\0", #raw) then return "tape leader" end
  return "terminal text", add_text(buffer(), tree)
end

local function k1520_link(buffer, tree)
  if buffer:len() ~= 4 or bit.rshift(buffer(0, 1):uint(), 4) ~= 8 then return "fragment" end
  tree:add(fields.axis, buffer(0, 1))
  tree:add(fields.packet_code, buffer(1, 1))
  tree:add(fields.position, buffer(2, 2))
  local info = string.format(", axis %d, position %d", buffer(0, 1):uint() % 16, buffer(2, 2):uint())
  return PACKET_CODES[buffer(1, 1):uint()] or "unknown", info
end

local function dissect(link, buffer, packet, root)
  local tree = root:add(spn1, buffer())
  local kind, info = "fragment", nil
  if buffer:len() > 0 then kind, info = link(buffer, tree) end
  tree:add(fields.kind, kind):set_generated()
  packet.cols.protocol = "SPN-1"
  packet.cols.info = kind .. (info or "")
end

-- A dissector is not told its link type, so each link has a protocol of its own that hands over to spn1.
local function register(encapsulation, name, title, link)
  local carrier = Proto(name, title)
  function carrier.dissector(buffer, packet, root) dissect(link, buffer, packet, root) end
  DissectorTable.get("wtap_encap"):add(encapsulation, carrier)
end

register(wtap_encaps.USER3, "spn1_sm1300", "SPN-1 line to the SM-1300", sm1300_line)
register(wtap_encaps.USER4, "spn1_crate", "SPN-1 line between the crates", function(buffer, tree)
  return frame(buffer, tree, true)
end)
register(wtap_encaps.USER5, "spn1_k1520", "SPN-1 link to the K-1520", k1520_link)
