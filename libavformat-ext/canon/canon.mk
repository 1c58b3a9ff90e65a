OBJS += ext/canon/cndm.o
