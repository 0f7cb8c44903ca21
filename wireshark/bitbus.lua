-- BITBUS, link type 268 (SDLC, without the FCS): address, control and, in an I frame, a message of
-- length, flags, node, tasks, command or response, and data. Task 0's commands are those of RAC.
local bitbus = Proto("bitbus", "BITBUS")

local UNNUMBERED = { [0x93] = "SNRM", [0x53] = "DISC", [0x73] = "UA", [0x97] = "FRMR" }
local SUPERVISORY = { [0x11] = "RR", [0x15] = "RNR" }
local RAC = {
  [0] = "RESET_STATION", "CREATE_TASK", "DELETE_TASK", "GET_FUNCTION_IDS", "RAC_PROTECT", "EXT_IO_READ",
  "EXT_IO_WRITE", "EXT_IO_UPDATE", "EXT_UPLOAD", "EXT_DNLOAD", "EXT_IO_OR", "EXT_IO_AND", "EXT_IO_XOR",
  "INT_WRITE", "INT_READ", "NODE_INFO", "OFFLINE", "UPLOAD_CODE", "DOWNLOAD_CODE",
}
local RESPONSES = {
  [0x00] = "E_OK", [0x80] = "E_EXIST", [0x81] = "E_MAX_TASKS", [0x82] = "E_REGS", [0x83] = "E_FID",
  [0x84] = "E_BUFFERS", [0x91] = "E_PROTOCOL_ERROR", [0x93] = "E_NO_DESTINATION_DEVICE",
  [0x94] = "E_ACCESS_PROTECTED", [0x95] = "E_RAC_PROTECTED", [0x96] = "E_UNKNOWN_RAC_COMMAND",
}
local DATA_AT = 7

local fields = {
  kind = ProtoField.string("bitbus.kind", "Kind"),
  address = ProtoField.uint8("bitbus.address", "Slave address"),
  control = ProtoField.uint8("bitbus.control", "Control", base.HEX),
  nr = ProtoField.uint8("bitbus.nr", "Nr", base.DEC, nil, 0xe0),
  ns = ProtoField.uint8("bitbus.ns", "Ns", base.DEC, nil, 0x0e),
  length = ProtoField.uint8("bitbus.length", "Message length"),
  reply = ProtoField.bool("bitbus.reply", "Reply", 8, nil, 0x80),
  source_extension = ProtoField.bool("bitbus.source_extension", "Source extension", 8, nil, 0x40),
  destination_extension = ProtoField.bool("bitbus.destination_extension", "Destination extension", 8, nil, 0x20),
  track = ProtoField.bool("bitbus.track", "Track", 8, nil, 0x10),
  node = ProtoField.uint8("bitbus.node", "Node"),
  source_task = ProtoField.uint8("bitbus.source_task", "Source task", base.DEC, nil, 0xf0),
  destination_task = ProtoField.uint8("bitbus.destination_task", "Destination task", base.DEC, nil, 0x0f),
  command = ProtoField.uint8("bitbus.command", "Command", base.HEX),
  rac = ProtoField.uint8("bitbus.rac", "RAC command", base.HEX, RAC),
  response = ProtoField.uint8("bitbus.response", "Response", base.HEX, RESPONSES),
  data = ProtoField.bytes("bitbus.data", "Data"),
  location = ProtoField.uint16("bitbus.location", "Location", base.HEX),
  value = ProtoField.uint8("bitbus.value", "Value", base.HEX),
}
bitbus.fields = fields

local function kind_of(buffer)
  if buffer:len() < 2 then return "fragment" end
  local control = buffer(1, 1)
  if control:bitfield(7, 1) == 0 and control:bitfield(3, 1) == 1 then return "I" end
  return UNNUMBERED[control:uint()] or SUPERVISORY[control:bitfield(3, 5)] or "illegal"
end

local function add_rac_data(tree, name, data)
  if name:find("^EXT_IO") or name:find("^INT_") then
    for at = 0, data:len() - 2, 2 do
      tree:add(fields.location, data(at, 1))
      tree:add(fields.value, data(at + 1, 1))
    end
  elseif (name:find("LOAD") or name == "CREATE_TASK") and data:len() >= 2 then
    tree:add(fields.location, data(0, 2))
  end
end

-- Returns the message's part of the Info column.
local function add_message(tree, buffer)
  local flags, tasks, code = buffer(3, 1), buffer(5, 1), buffer(6, 1)
  tree:add(fields.length, buffer(2, 1))
  for _, flag in ipairs({ "reply", "source_extension", "destination_extension", "track" }) do
    tree:add(fields[flag], flags)
  end
  tree:add(fields.node, buffer(4, 1))
  tree:add(fields.source_task, tasks)
  tree:add(fields.destination_task, tasks)
  local is_reply, task = flags:bitfield(0, 1) == 1, tasks:bitfield(4, 4)
  local is_rac = not is_reply and flags:bitfield(2, 1) == 0 and task == 0
  tree:add(is_reply and fields.response or fields.command, code)
  if is_rac then tree:add(fields.rac, code) end
  local name = (is_reply and RESPONSES or is_rac and RAC or {})[code:uint()]
  if buffer:len() > DATA_AT then
    local data = tree:add(fields.data, buffer(DATA_AT))
    if is_rac and name then add_rac_data(data, name, buffer(DATA_AT):tvb()) end
  end
  local direction = is_reply and "reply from" or "order to"
  return string.format(", %s task %d: %s", direction, task, name or string.format("%02X", code:uint()))
end

function bitbus.dissector(buffer, packet, root)
  local tree = root:add(bitbus, buffer())
  local kind = kind_of(buffer)
  local info = kind
  tree:add(fields.kind, kind):set_generated()
  if kind ~= "fragment" then
    local control = buffer(1, 1)
    tree:add(fields.address, buffer(0, 1))
    local bits = tree:add(fields.control, control)
    info = string.format("slave %d %s", buffer(0, 1):uint(), kind)
    if kind == "I" then
      bits:add(fields.ns, control)
      info = info .. " Ns=" .. control:bitfield(4, 3)
    end
    if kind == "I" or kind == "RR" or kind == "RNR" then
      bits:add(fields.nr, control)
      info = info .. " Nr=" .. control:bitfield(0, 3)
    end
    if kind == "I" and buffer:len() >= DATA_AT then info = info .. add_message(tree, buffer) end
  end
  packet.cols.protocol = "BITBUS"
  packet.cols.info = info
end

DissectorTable.get("wtap_encap"):add((wtap_encaps or wtap).SDLC, bitbus)
