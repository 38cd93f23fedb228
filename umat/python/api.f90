! What Python calls through f90wrap, beside umat itself: plain arrays in, plain arrays out.
module critplane_api
  use critplane_kinds, only: dp
  use critplane_checks, only: check_input
  use critplane_driver, only: move_to, first_stride
  use critplane_mixed_control, only: point_t
  use critplane_model, only: model_t, model_from
  use critplane_state, only: state_from, store_state
  use critplane_temperature, only: has_table, model_at, last_temperature, store_temperature
  implicit none
  private
  public :: input_fault, follow_rows

contains

  ! The message with which umat would end a job, or blanks.
  subroutine input_fault(props, nstatv, message)
    real(dp), intent(in) :: props(:)
    integer, intent(in) :: nstatv
    character(len=160), intent(out) :: message
    logical :: valid

    call check_input(props, nstatv, valid, message)
    if (valid) message = ""
  end subroutine input_fault

  ! Take each point through its goals(6, rows, points): a stress where by_stress is 1, else a strain.
  ! If PROPS has a table, each goal has a seventh value: the temperature.
  ! `carried` takes the stress, the strain and STATEV of each point from one call to the next.
  ! frames(16, rows, points) gets stress, strain, p, q, Ynp and Phi_T; `reached` counts its rows.
  subroutine follow_rows(props, by_stress, goals, carried, frames, reached)
    real(dp), intent(in) :: props(:), goals(:, :, :)
    integer, intent(in) :: by_stress(6)
    real(dp), intent(inout) :: carried(:, :), frames(:, :, :)
    integer, intent(inout) :: reached(:)
    type(model_t) :: model
    type(point_t) :: point
    real(dp) :: stride, temperature
    integer :: i, row
    logical :: arrived, heated

    call model_from(props, model)
    heated = has_table(props)
    temperature = 0
    do i = 1, size(goals, 3)
      point%stress = carried(1:6, i)
      point%strain = carried(7:12, i)
      call state_from(carried(13:, i), size(model%laws), point%state)
      point%temperature = 0
      if (heated) then
        point%temperature = last_temperature(props, carried(13:, i), goals(7, 1, i))
        call model_at(props, point%temperature, model)
      end if
      stride = first_stride(model)
      do row = 1, size(goals, 2)
        if (heated) temperature = goals(7, row, i)
        call move_to(props, model, by_stress /= 0, goals(:6, row, i), temperature, point, stride, arrived)
        if (.not. arrived) exit
        frames(1:6, row, i) = point%stress
        frames(7:12, row, i) = point%strain
        frames(13:16, row, i) = [point%state%p, point%state%q, point%state%y_np, point%state%phi_t]
      end do
      reached(i) = row - 1
      carried(1:6, i) = point%stress
      carried(7:12, i) = point%strain
      call store_state(point%state, carried(13:, i))
      if (heated) call store_temperature(props, point%temperature, carried(13:, i))
    end do
  end subroutine follow_rows

end module critplane_api
