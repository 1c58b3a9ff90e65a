OBJS += ext/common/merge.o ext/common/payload.o
