"""A Modbus server that Skerry's authors did not write: tcp|rtu-tcp PORT, or serial PATH. Unit 3 has a hole at 15."""
import asyncio
import sys

from pymodbus.datastore import ModbusServerContext, ModbusSlaveContext, ModbusSparseDataBlock
from pymodbus.framer.rtu_framer import ModbusRtuFramer
from pymodbus.framer.socket_framer import ModbusSocketFramer
from pymodbus.payload import BinaryPayloadBuilder
from pymodbus.server import StartAsyncSerialServer, StartAsyncTcpServer


def words(kind, value, wordorder=">"):
    builder = BinaryPayloadBuilder(byteorder=">", wordorder=wordorder)
    getattr(builder, f"add_{kind}")(value)
    return builder.to_registers()


def block(runs):
    return ModbusSparseDataBlock({start + i: word for start, run in runs.items() for i, word in enumerate(run)})


meter = ModbusSlaveContext(
    zero_mode=True,
    hr=block({
        10: words("32bit_int", -5) + words("32bit_float", 13.28, "<") + [9],
        16: words("64bit_uint", 123456789012) + words("16bit_int", -123),
    }),
    ir=block({0: words("64bit_int", -2, "<") + [0x7FFF]}),
    co=block({4: [1, 0]}),
    di=block({7: [1]}),
)
tristar_registers = [0] * 80
tristar_registers[24] = words("16bit_float", 52.5)[0]
tristar_registers[58] = words("16bit_float", 850.0)[0]
tristar_registers[50] = 7
tristar = ModbusSlaveContext(zero_mode=True, hr=block({0: tristar_registers}), ir=block({0: tristar_registers}))
context = ModbusServerContext(slaves={1: tristar, 3: meter}, single=False)

mode, where = sys.argv[1:]
if mode == "serial":
    async def serve():
        server = await StartAsyncSerialServer(context=context, framer=ModbusRtuFramer, port=where, baudrate=9600,
                                              ignore_missing_slaves=True, defer_start=True)
        await server.start()
        await asyncio.Event().wait()
    asyncio.run(serve())
else:
    framer = ModbusSocketFramer if mode == "tcp" else ModbusRtuFramer
    asyncio.run(StartAsyncTcpServer(context=context, framer=framer, address=("127.0.0.1", int(where)),
                                    allow_reuse_address=True, ignore_missing_slaves=True))
